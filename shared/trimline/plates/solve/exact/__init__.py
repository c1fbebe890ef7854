"""Integer programs in SCIP."""
