"""Finds good solutions quickly: dives, beams, annealing and local search."""
