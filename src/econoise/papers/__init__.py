"""Our papers: each one's figures and claims, written with the kit."""
