"""The models that SCIP solves: the whole of a small problem, and recombinations of a large one."""
