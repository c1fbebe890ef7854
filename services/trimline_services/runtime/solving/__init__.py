"""Runs the library's solving steps in child processes, for the three solving services."""
