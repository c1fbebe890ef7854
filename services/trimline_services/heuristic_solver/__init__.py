"""The heuristic solver: patterns in, drafts out."""
