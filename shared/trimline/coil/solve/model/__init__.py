"""The problem in the solver's units, and the one place that says which coils are legal."""
