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


rule share:
    """Give a study its runs from a batch that a pool made for several."""
    input:
        grid=lambda wildcards: ancient(grid_file((wildcards.paper, wildcards.study))),
        source=pool_shard,
    output:
        shard=f"{RESULTS}/{{paper}}/{{study}}/shards/{{job}}.parquet",
    log:
        f"{LOGS}/{{paper}}/{{study}}/share-{{job}}.log",
    wildcard_constraints:
        job="|".join(job for _, job in pooled) or "-",
        study=r"\w+",
    priority: 2
    conda:
        ENVIRONMENT
    shell:
        "step share {input.grid:q} {input.source:q} {output.shard:q} 2> {log:q}"


localrules:
    simulate_locally,
    share,


ruleorder: share > simulate_locally > simulate
