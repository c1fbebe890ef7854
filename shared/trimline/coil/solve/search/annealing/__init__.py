"""Simulated annealing over the layouts of a few orders, compiled with Numba."""
