"""Good plans, fast."""
