"""Good choices of widths, quickly."""
