"""Reading and checking input: YAML, studies, overlays, projects and grids."""
