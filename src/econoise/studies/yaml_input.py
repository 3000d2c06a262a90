"""Reading YAML as people save and type it.

Whatever looks like a number becomes one, quoted or not, and everything else stays text. That avoids YAML's
own surprises (1e-12 as text, 010 as eight, a species NO as false). Ambiguous input is refused.
"""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from econoise.errors import InputError

MOST_BYTES = 2**20
MOST_DEPTH = 20
MOST_VALUES = 500_000

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INTEGER = re.compile(r"[+-]?[0-9]{1,300}")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]+,[0-9]+([eE][+-]?[0-9]+)?(?![0-9.])")


def read_yaml(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MOST_BYTES // 2**20} MiB.")
    text = ""
    try:
        text = _decode(data)
        return _Builder(text).document()
    except (InputError, UnicodeDecodeError, yaml.reader.ReaderError) as error:
        raise InputError(f"{path}: {error}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        tabbed = "\t" in "".join(text.splitlines()[line : line + 1])
        problem = "YAML does not allow a tab here; use spaces" if tabbed else f"not valid YAML: {error.problem}"
        raise InputError(f"{path}: line {line + 1}: {problem}.") from None


def _decode(data: bytes) -> str:
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise
        text = data.decode("cp1252", errors="replace")
    # Word processors and web pages leave these behind; blanks and tabs at a line's end mean nothing.
    text = text.rstrip("\x1a").translate({0xA0: " ", 0x202F: " ", 0x2212: "-", 0x200B: None, 0xFEFF: None})
    return "\n".join(line.rstrip(" \t") for line in re.split(r"\r\n|\r|\n", text))


class _Builder:
    """Builds plain values from the parser's events, within the limits on depth and size."""

    def __init__(self, text: str) -> None:
        self.text, self.size = text, 0
        self.events: Iterator[Any] = yaml.parse(text, yaml.BaseLoader)
        self.anchors: dict[str, tuple[Any, int]] = {}

    def document(self) -> Any:
        starts = (event for event in self.events if isinstance(event, yaml.DocumentStartEvent))
        documents = [value for _ in starts if (value := self.value(next(self.events), 0)) is not None]
        if len(documents) != 1:
            raise InputError("the file is empty." if not documents else "the file holds more than one document.")
        return documents[0]

    def value(self, event: Any, depth: int) -> Any:
        where, before = f"line {event.start_mark.line + 1}", self.size
        if depth > MOST_DEPTH:
            raise InputError(f"{where}: nested deeper than the limit of {MOST_DEPTH} levels.")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise InputError(f"{where}: *{event.anchor} refers to no finished anchor.")
            value, size = self.anchors[event.anchor]
            self.size += size
        else:
            if event.tag and not re.fullmatch(r"tag:yaml.org,2002:(str|int|float|bool|seq|map)", event.tag):
                raise InputError(f"{where}: the tag {event.tag} is not supported.")
            self.size += 1
            if isinstance(event, yaml.ScalarEvent):
                value = self.scalar(event, where)
            elif isinstance(event, yaml.SequenceStartEvent):
                value = [self.value(item, depth + 1) for item in self.items()]
            else:
                value = self.mapping(depth)
            if event.anchor:
                self.anchors[event.anchor] = value, self.size - before
        if self.size > MOST_VALUES:
            raise InputError(f"{where}: the file expands to more than the limit of {MOST_VALUES:,} values.")
        return value

    def items(self) -> Iterator[Any]:
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            yield event

    def mapping(self, depth: int) -> dict[str, Any]:
        entries: dict[str, Any] = {}
        for event in self.items():
            where = f"line {event.start_mark.line + 1}"
            if not isinstance(event, yaml.ScalarEvent):
                raise InputError(f"{where}: a key must be a plain name.")
            if (key := event.value.strip()) in entries:
                raise InputError(f"{where}: duplicate key {key!r}; keep one.")
            entries[key] = self.value(next(self.events), depth + 1)
        inherited = entries.pop("<<") if isinstance(entries.get("<<"), dict) else {}
        return inherited | entries

    def scalar(self, event: Any, where: str) -> Any:
        text = event.value.strip()
        # In a [list], the parser has already split 0,1 in two, so look at the source.
        comma = _DECIMAL_COMMA.match(text) or (
            not event.style and _DECIMAL_COMMA.match(self.text, event.start_mark.index)
        )
        if comma:
            raise InputError(
                f"{where}: {comma[0]!r} is ambiguous. Write decimals with a point, not a comma; leave out "
                "thousands separators; and put a space after each comma in a list."
            )
        if not event.style and text.count("(") > text.count(")") and self.text.startswith(",", event.end_mark.index):
            raise InputError(
                f"{where}: inside {{…}} or […], YAML ends {text!r} at the comma. Put the expression in quotes."
            )
        if _NUMBER.fullmatch(text):
            return int(text) if _INTEGER.fullmatch(text) else float(text)
        return None if not event.style and text in ("", "~", "null") else text
