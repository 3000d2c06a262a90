"""Studies, grids, jobs and the steps that the workflow runs."""
