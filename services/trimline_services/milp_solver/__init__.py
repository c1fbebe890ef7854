"""The MILP solver: drafts in, solutions out."""
