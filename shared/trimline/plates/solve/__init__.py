"""The solver of the plates kind."""
