"""Integer programs over patterns, in SCIP."""
