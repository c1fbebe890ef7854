"""What each method of the solvers adds: the same books with it, and without it."""
