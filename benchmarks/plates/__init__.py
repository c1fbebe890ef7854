"""Benchmarks of the plates kind."""
