"""What the solvers share, one of each. A kind supplies its pricing, its moves and its models."""
