rule grid:
    """Write out a study and the work of each of its jobs."""
    output:
        f"{RESULTS}/{{paper}}/{{study}}/grid-{{name}}.json",
    log:
        f"{LOGS}/{{paper}}/{{study}}/grid-{{name}}.log",
    priority: 2
    localrule: True
    run:
        grid_of(wildcards).write(Path(output[0]).parent)
