rule judge:
    """Judge one paper's claims."""
    input:
        lambda wildcards: project.tables(wildcards.paper, *project.papers[wildcards.paper].main_studies),
    output:
        claims=f"{RESULTS}/{{paper}}/claims.parquet",
    log:
        f"{LOGS}/{{paper}}/judge.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        modules=lambda wildcards: ",".join(project.papers[wildcards.paper].claims),
        changed=lambda wildcards: ",".join(sorted(s for p, s in project.changed if p == wildcards.paper)) or "-",
        code=lambda wildcards: code("judge", *(f"papers.{m}" for m in project.papers[wildcards.paper].claims)),
    shell:
        "step judge {output.claims:q} {params.modules:q} {params.changed:q} 2> {log:q}"


rule verdicts:
    """Join the papers' verdicts."""
    input:
        expand(f"{RESULTS}/{{paper}}/claims.parquet", paper=project.papers),
    output:
        claims=f"{RESULTS}/claims.parquet",
        summary=f"{RESULTS}/summary.txt",
    log:
        f"{LOGS}/verdicts.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        code=code("verdicts"),
    shell:
        "step verdicts {output.claims:q} {output.summary:q} {input:q} 2> {log:q}"


rule check:
    """Do the main job, then fail if a verdict or a number is not the one on record."""
    input:
        main_outputs(),
        claims=rules.verdicts.output.claims,
    log:
        f"{LOGS}/check.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        action="check",
        expected=expected_file,
    shell:
        "step {params.action} {input.claims:q} {params.expected:q} 2> {log:q}"


use rule check as expect with:
    log:
        f"{LOGS}/expect.log",
    params:
        action="expect",
        expected=expected_file,
