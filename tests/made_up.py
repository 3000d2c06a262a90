"""Results with known contents, made without simulating."""

import pandas as pd

from econoise.kit.experiments import Table
from econoise.kit.results import Result


def table(columns, declared=None, **options):
    """`declared` are the experiment's own columns; by default all."""
    return pd.DataFrame(columns), Table("", dict.fromkeys(columns if declared is None else declared, ""), **options)


def result(*, sweep=({},), replicates=1, parameters=None, remarks=(), **tables):
    study = {"experiment": "made_up", "parameters": parameters or {}, "sweep": list(sweep), "replicates": replicates}
    for order, (name, (frame, about)) in enumerate(tables.items()):
        frame.attrs = {
            "kind": "table",
            "table": name,
            "columns": about.columns,
            "plot": about.hints | {"order": order},
            "warning": about.warning,
            "remarks": list(remarks),
            "stochastic": replicates > 1,
            "study": study,
        }
    return Result({name: frame for name, (frame, _) in tables.items()})
