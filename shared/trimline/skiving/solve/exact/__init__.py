"""The integer programs, in SCIP."""
