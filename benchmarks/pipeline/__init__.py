"""Benchmarks of the running system: `trimline up`, with its real broker and service processes."""
