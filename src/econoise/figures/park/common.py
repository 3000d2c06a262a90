"""The parameters that every caption gives."""

from econoise.figures.style import listing
from econoise.store.result import Result


def rates(study: Result, **more: str) -> str:
    return listing(study.parameters, system_size="M", birth="λ_b", death="λ_d", **more)
