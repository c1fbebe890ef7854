"""Benchmarks of roll trim, beside PackingSolver."""
