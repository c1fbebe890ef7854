"""Enumerates or generates patterns, solves the linear relaxation over them, and proves bounds."""
