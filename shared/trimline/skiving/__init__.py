"""Joining odd reels end to end, then slitting them into rolls (Chen, Song, Ouelhadj and Cui)."""
