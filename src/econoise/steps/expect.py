"""Step: record the present verdicts and numbers as those that `check` expects."""

from pathlib import Path

from econoise.atomic import write_text
from econoise.steps.check import FIELDS
from econoise.store import parquet


def main(claims: str, expected_file: str) -> None:
    table = parquet.read(Path(claims)).reindex(columns=FIELDS)
    write_text(Path(expected_file), table.to_csv(index=False, float_format="%.8g", na_rep="nan"))
