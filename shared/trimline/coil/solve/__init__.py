"""The solver of the coil kind."""
