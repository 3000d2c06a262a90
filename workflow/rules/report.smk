rule html_report:
    """One page that opens offline: verdicts, figures with their captions and data, and provenance."""
    input:
        figure_files(*project.papers, suffixes=("png", "txt")),
        [project.tables(name, *main_studies_of(name)) for name in project.papers],
        expand(rules.judge.output.choices, paper=JUDGED),
        template=ROOT / "workflow" / "report.html.jinja",
        claims=rules.verdicts.output.claims,
    output:
        page=f"{RESULTS}/report.html",
    log:
        f"{LOGS}/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        papers=reported_papers,
        code=code("report"),
    shell:
        "step report {output.page:q} {input.template:q} {params.papers:q} 2> {log:q}"


rule gallery:
    """Rebuild docs/gallery.md and its small images."""
    input:
        figure_files(*project.papers, suffixes=("png", "txt")),
    log:
        f"{LOGS}/gallery.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        label=project.label,
    shell:
        "step gallery {params.label:q} docs 2> {log:q}"
