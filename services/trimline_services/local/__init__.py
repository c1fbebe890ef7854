"""The whole system on one machine, for `trimline up`."""
