"""The `trimline` command."""
