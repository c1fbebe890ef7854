"""Guillotine cutting of blocks from slabs, keeping valuable leftovers, after Rothe, Reyer and Mathar."""
