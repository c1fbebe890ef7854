"""The solver of the skiving kind."""
