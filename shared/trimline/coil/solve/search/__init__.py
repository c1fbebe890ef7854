"""Good plans quickly: a greedy start, then annealing over whole-coil layouts."""
