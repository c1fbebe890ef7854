"""The commands that load and drive a running system over HTTP."""
