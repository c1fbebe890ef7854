"""Seeded order books. Each module has `make_problem(seed, orders)`, which gives a problem document."""
