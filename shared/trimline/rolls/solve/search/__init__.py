"""Finds good plans quickly: greedy filling, diving, annealing and local search."""
