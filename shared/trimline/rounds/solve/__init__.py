"""The solver of the rounds kind."""
