"""How each supply takes one book through the steps: pricing, the heuristic, and the exact search."""
