"""Integer programs in SCIP: over the counts of stock alone, and over patterns."""
