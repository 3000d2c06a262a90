"""Step: write the report, one HTML page that needs no network and no scripts.

Snakemake's own report is not used: it can be made only by a second invocation after the run has ended, and
opens on a rule graph with one figure to a page, where a reader needs the verdicts first.
"""

import base64
import math
import platform
from collections import Counter
from importlib.metadata import version
from pathlib import Path
from typing import Any

import jinja2
import yaml

from econoise.atomic import write_text
from econoise.kit.claims import CONFIDENCE, VERDICTS
from econoise.store import parquet
from econoise.studies.project import PAPERS, ROOT, read_paper

_LIBRARIES = ("econoise", "snakemake", "numpy", "scipy", "numba", "pandas", "pyarrow", "matplotlib")


def measured(row: dict[str, Any]) -> str:
    """A claim's value, to the digits that its error supports."""
    value, error = row["value"], row["error"]
    if not math.isfinite(value):
        return "not measured"
    if not (error > 0 and value):
        return f"{value:.6g}" if not error > 0 else f"0 ± {error:.1g}"
    digits = max(1, math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 2)
    return f"{value:#.{digits}g}".rstrip(".") + f" ± {error:.2g}"


def accepted(row: dict[str, Any]) -> str:
    low, high = row["low"], row["high"]
    if math.isinf(low) or math.isinf(high):
        return f"≤ {high:.7g}" if math.isinf(low) else f"≥ {low:.7g}"
    return f"{low:.7g}" if low == high else f"{low:.7g} to {high:.7g}"


def _study(folder: Path, results: Path) -> dict[str, Any]:
    tables: list[dict[str, Any]] = []
    for path in sorted(folder.glob("*.parquet")):
        with parquet.reader(path) as (file, description):
            tables.append(description | {"link": path.relative_to(results).as_posix(), "rows": file.metadata.num_rows})
    study = tables[0]["study"]
    written = yaml.safe_dump(study, sort_keys=False, default_flow_style=None, width=110)
    return study | {"name": folder.name, "tables": tables, "code": tables[0]["code"], "yaml": written}


def main(target: str) -> None:
    results = Path(target).parent
    claims = parquet.read(results / "claims.parquet").to_dict("records")
    papers = []
    for name in PAPERS:
        paper, own = read_paper(name), [row for row in claims if row["paper"] == name]
        studies = {study: _study(results / name / study, results) for study in paper.main_studies}
        figures = []
        for figure, drawing in paper.figures.items():
            stem = Path("figures", results.name, name, figure)
            figures.append(
                {
                    "name": figure,
                    "png": base64.b64encode(stem.with_suffix(".png").read_bytes()).decode(),
                    "pdf": f"../../{stem.as_posix()}.pdf",
                    "caption": stem.with_suffix(".txt").read_text(encoding="utf-8"),
                    "studies": [studies[study] for study in drawing.studies],
                    "claims": [row for row in own if row["figure"] == figure],
                }
            )
        counts = Counter(row["verdict"] for row in own)
        papers.append(
            {"name": name, "about": paper, "claims": own, "counts": counts, "studies": studies, "figures": figures}
        )

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ROOT / "workflow"), autoescape=True, undefined=jinja2.StrictUndefined
    )
    templates.filters |= {"measured": measured, "accepted": accepted}
    page = templates.get_template("report.html.jinja").render(
        label=results.name,
        papers=papers,
        verdicts=VERDICTS,
        confidence=CONFIDENCE,
        versions={"Python": platform.python_version()} | {name: version(name) for name in _LIBRARIES},
        system=f"{platform.system()} on {platform.machine()}",
        format_version=parquet.FORMAT_VERSION,
    )
    write_text(Path(target), page)
