"""What every kind of problem has in common: documents, verdicts, drawings and units."""
