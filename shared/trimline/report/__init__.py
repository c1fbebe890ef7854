"""Plans for people: summaries, drawings, report pages, cut sheets and cut lists."""
