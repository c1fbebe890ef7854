"""Lattices, the table of lengths, and bounds."""
