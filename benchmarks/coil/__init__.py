"""Benchmarks of coil slitting: `python -m benchmarks.coil --help`."""
