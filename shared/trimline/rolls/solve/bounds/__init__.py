"""Prices patterns, solves the linear relaxation over them, and proves bounds."""
