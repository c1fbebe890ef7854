"""Exact models, which close the gap that the heuristics leave."""
