"""Patterns and bounds."""
