"""Roll trim: one-dimensional cutting of paper reels, film, bars and tubes."""
