"""Patterns and bounds: an exact method for small order books, and column generation for the others."""
