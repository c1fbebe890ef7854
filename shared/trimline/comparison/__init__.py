"""The buyer's decision: trim against the number of widths, for free widths and for standard coils."""
