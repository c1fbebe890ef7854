"""Punching circular blanks from coil, and choosing which coil widths to hold (after Fleischer, 2013)."""
