"""Slitting mother coils into strips ordered by weight (Karelahti, Vainiomäki and Westerlund, 2011)."""
