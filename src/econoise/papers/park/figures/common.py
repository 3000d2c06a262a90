"""The parameters that every caption gives."""

from econoise.kit.plates import listing
from econoise.kit.results import Result


def rates(study: Result, **more: str) -> str:
    return listing(study.parameters, system_size="M", birth="λ_b", death="λ_d", **more)
