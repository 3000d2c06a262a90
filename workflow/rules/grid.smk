rule grid:
    """Write out a study and the work of each of its jobs."""
    output:
        f"{RESULTS}/{{paper}}/{{study}}/grid-{{name}}.json",
    log:
        f"{LOGS}/{{paper}}/{{study}}/grid-{{name}}.log",
    localrule: True
    priority: 2
    run:
        grid_of(wildcards).write(Path(output[0]).parent)
