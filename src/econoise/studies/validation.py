"""Checking values against pydantic models, with messages that name the key and what is allowed."""

import typing
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from econoise.errors import InputError, suggestion

M = TypeVar("M", bound=BaseModel)


def _parts(annotation: Any) -> list[Any]:
    """An annotation and everything inside it."""
    return [annotation, *(part for inner in typing.get_args(annotation) for part in _parts(inner))]


def inner_model(field: FieldInfo) -> type[BaseModel] | None:
    models = (p for p in _parts(field.annotation) if typing.get_origin(p) is None and isinstance(p, type))
    return next((model for model in models if issubclass(model, BaseModel)), None)


def allowed(field: FieldInfo) -> str:
    """The values that a field takes, in words."""
    if isinstance(field.json_schema_extra, dict) and field.json_schema_extra.get("allowed"):
        return str(field.json_schema_extra["allowed"])
    origin, parts = typing.get_origin(field.annotation), _parts(field.annotation)
    if origin is typing.Literal:
        return " or ".join(typing.get_args(field.annotation))
    if origin is dict:
        return "names with whole numbers ≥ 0" if int in parts else "a mapping"
    if origin in (tuple, list):
        return "a list of whole numbers ≥ 0" if int in parts else "a list"
    if bool in parts or str in parts:
        return "true or false" if bool in parts else "text"
    limits = {
        name: getattr(m, name) for m in field.metadata for name in ("ge", "gt", "le", "multiple_of") if hasattr(m, name)
    }
    kind = "an even number" if "multiple_of" in limits else "a whole number" if int in parts else "a number"
    if "ge" in limits and "le" in limits:
        return f"{kind} from {limits['ge']:g} to {limits['le']:g}"
    bounds = [f"{sign} {limits[name]:g}" for name, sign in (("ge", "≥"), ("gt", ">"), ("le", "≤")) if name in limits]
    return f"{kind} {' and '.join(bounds)}".strip()


def validate(model: type[M], values: Any, name: Callable[[str], str]) -> M:
    """`name` turns a key inside the model, or "" for the whole, into the key as the user wrote it."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        problems = error.errors()
        # A list with a bad item is also reported as too short, and a misspelt key also as a missing one.
        problem = min(problems, key=lambda p: (p["type"] != "extra_forbidden", p["type"] == "too_short"))
        key = name(".".join(map(str, problem["loc"])))
        raise InputError(f"{key}{': ' if key else ''}{_explain(model, problem)}") from None


def _explain(model: type[BaseModel], problem: Any) -> str:
    owner, field = _locate(model, problem["loc"])
    if problem["type"] == "extra_forbidden":
        keys = [known.alias or key for key, known in owner.model_fields.items()]
        return f"unknown key. {suggestion(problem['loc'][-1], keys)}"
    if problem["type"] == "value_error":
        text = str(problem["ctx"]["error"])
        return text if text.endswith(("^", ".", "?")) else f"{text}."
    if problem["type"] == "model_type" or field is None:
        return f"expected keys with values ({', '.join(owner.model_fields)}), not {brief(problem['input'])}."
    if problem["type"] == "missing":
        return f"missing; it must be {allowed(field)}."
    if problem["type"] in ("too_long", "too_short", "string_too_long"):
        return f"{problem['msg']}."
    return f"{brief(problem['input'])} is not allowed; it must be {allowed(field)}."


def _locate(model: type[BaseModel], location: Sequence[Any]) -> tuple[type[BaseModel], FieldInfo | None]:
    """The innermost model and field on the way to a location."""
    field = None
    for part in location:
        fields = {known.alias or key: known for key, known in model.model_fields.items()}
        if part in fields:
            field = fields[part]
            model = inner_model(field) or model
    return model, field


def brief(value: Any) -> str:
    text = "an empty value" if value is None else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."
