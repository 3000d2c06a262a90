rule simulate:
    """Run one batch of replicates. A shard's name holds a hash of its runs and of the code behind them."""
    input:
        grid=lambda wildcards: ancient(grid_file((wildcards.paper, wildcards.study))),
    output:
        shard=f"{RESULTS}/{{paper}}/{{study}}/shards/{{job}}.parquet",
    log:
        f"{LOGS}/{{paper}}/{{study}}/simulate-{{job}}.log",
    wildcard_constraints:
        job=job_names(),
    priority: 1
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory_mb,
        runtime=minutes,
        local_mb=lambda wildcards: local_mb(job_of(wildcards)),
    shell:
        "step simulate {input.grid:q} {output.shard:q} 2> {log:q}"


use rule simulate as simulate_locally with:
    wildcard_constraints:
        job=job_names(),
        study=quick_studies(),
    priority: 0


localrules:
    simulate_locally,


ruleorder: simulate_locally > simulate
