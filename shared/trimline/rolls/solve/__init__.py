"""The solver of the rolls kind."""
