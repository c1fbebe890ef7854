"""What the solvers share: the clock, the best plan so far, SCIP, linear programs and knapsacks."""
