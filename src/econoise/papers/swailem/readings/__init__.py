"""Numbers derived from tables that both a figure and a claim need, so that the two cannot disagree."""
