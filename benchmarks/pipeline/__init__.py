"""Benchmarks of the running system, with its real broker and service processes."""
