"""JSON and YAML 1.2 as plain data, with nesting, size and alias expansion bounded before they cost."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from io import StringIO
from typing import Any

import numpy as np
from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from thermobase.errors import Invalid, quoted
from thermobase.limits import DEFAULT_LIMITS, Limits

_INTEGER = re.compile(r"[-+]?[0-9]{1,300}")
_FLOAT = re.compile(r"[-+]?(?:\.[0-9]+|[0-9]+(?:\.[0-9]*)?)(?:[eE][-+]?[0-9]+)?")
_WORDS: dict[str, Any] = {
    spelling: value
    for word, value in {
        "": None,
        "~": None,
        "null": None,
        "true": True,
        "false": False,
        ".inf": float("inf"),
        "+.inf": float("inf"),
        "-.inf": float("-inf"),
        ".nan": float("nan"),
        ".NaN": float("nan"),
    }.items()
    for spelling in (word, word.upper(), word.title())
}
_CORE_TAG = re.compile(r"!|tag:yaml\.org,2002:(str|int|float|bool|null|seq|map)")
_NO_KEY = object()
_SLOW_PARSER_CHARACTERS = 2**20
_MOST_KEYS = 10_000
_SLIPS = {
    r"^ *\t": "is indented with a tab, where YAML takes only spaces",
    r"^ *\xa0|[:-]\xa0": "has a no-break space, where YAML takes only a plain one",
    r"^\s*```": "is a fence from Markdown, which must be removed",
    r"^\s*//": "starts with //, but JSON has no comments, and those of YAML start with #",
}


class Mapping(dict[str, Any]):
    """A YAML mapping that remembers the line on which it starts."""

    line: int = 0


def load_json(text: str, limits: Limits = DEFAULT_LIMITS) -> Any:
    """One JSON value. A repeated key is an error, since either reading of it could be the wrong one."""
    _check_json_size(text, limits)
    try:
        return json.loads(text, object_pairs_hook=_unique)
    except json.JSONDecodeError as error:
        place = f"Line {error.lineno}, column {error.colno}"
        raise Invalid(f"{place}: not valid JSON: {error.msg}.", line=error.lineno) from None
    except Invalid:
        raise
    except ValueError:
        raise Invalid("Not valid JSON: a number has too many digits.") from None


def load_all(text: str, limits: Limits = DEFAULT_LIMITS) -> list[Any]:
    """Every document of a JSON or YAML text."""
    if text.lstrip().startswith(("{", "[")):
        try:
            return [load_json(text, limits)]
        except Invalid as error:
            if re.match(r'[\s\[{]*"', text):  # quoted keys: it was meant as JSON, not as flow-style YAML
                raise error from None
    try:
        return _load_yaml(text, limits)
    except YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        line = mark.line + 1 if mark else text.count("\n", 0, getattr(error, "position", 0)) + 1
        cause = getattr(error, "problem", None) or getattr(error, "reason", "unreadable")
        raise Invalid(f"Line {line}: not valid YAML: {cause}.{_hint(text, line)}", line=line) from None
    except (UnicodeError, AssertionError, OverflowError):
        raise Invalid("Not valid YAML: an unusable directive or escape sequence.") from None


def _hint(text: str, line: int) -> str:
    """What pasting leaves in a file. The parser often notices it only on the next line."""
    for number, written in list(enumerate(text.split("\n", line)[:line], 1))[:-3:-1]:
        for pattern, advice in _SLIPS.items():
            if re.search(pattern, written[:1000]):
                return f" Line {number} {advice}."
    return ""


def _load_yaml(text: str, limits: Limits) -> list[Any]:
    """The C parser is quick, but it refuses some of YAML 1.2, such as a bare URL inside braces."""
    try:
        return list(_Composer(limits).documents(YAML(typ="safe").parse(text)))
    except YAMLError:
        if len(text) > _SLOW_PARSER_CHARACTERS:
            raise
    return list(_Composer(limits).documents(YAML(typ="safe", pure=True).parse(text)))


def dump_yaml(data: Any) -> str:
    """YAML 1.2 with keys in their order and lists of plain values on one line."""
    yaml = YAML(typ="safe", pure=True)
    yaml.default_flow_style = None
    yaml.width = 110
    yaml.representer.sort_base_mapping_type_on_output = False
    yaml.representer.ignore_aliases = lambda _data: True
    stream = StringIO()
    yaml.dump(data, stream)
    return stream.getvalue()


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(pairs) > _MOST_KEYS:
        raise Invalid(f"A mapping has at most {_MOST_KEYS:,} keys.")
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise Invalid(f"The key {quoted(key)} is given twice.")
        mapping[key] = value
    return mapping


def _check_json_size(text: str, limits: Limits) -> None:
    """Measure depth and size from the punctuation outside strings, a block at a time."""
    data = text.encode("utf-8", "replace").replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(data.translate(None, bytes(set(range(256)) - set(b'"[]{},'))), np.uint8)
    depth = nodes = quotes = 0
    for start in range(0, marks.size, 2**16):
        block = marks[start : start + 2**16]
        seen = quotes + np.cumsum(block == ord('"'))
        outside, quotes = block[seen % 2 == 0], int(seen[-1])
        opens = (outside == ord("[")) | (outside == ord("{"))
        closes = (outside == ord("]")) | (outside == ord("}"))
        levels = depth + np.cumsum(opens.astype(int) - closes)
        limits.check("max_nesting", levels.max(initial=0), "levels of nesting")
        depth += int(opens.sum() - closes.sum())
        nodes += int(opens.sum() + (outside == ord(",")).sum())
        limits.check("max_nodes", nodes, "values in a document")


@dataclass
class _Open:
    """A collection whose end has not been read yet."""

    value: Any
    anchor: str | None
    nodes_before: int
    key: Any = _NO_KEY
    height: int = 1


class _Composer:
    """Builds data from parser events, counting what each alias would expand to."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._nodes = 0
        self._open: list[_Open] = []
        self._anchors: dict[str, tuple[Any, int, int]] = {}

    def documents(self, stream: Iterator[Any]) -> Iterator[Any]:
        for event in stream:
            node = self._read(event)
            if node is None:
                continue
            value, height = node
            if self._open:
                self._attach(value, height, event.start_mark.line + 1)
            elif value is not None:
                yield value

    def _read(self, event: Any) -> tuple[Any, int] | None:
        """The value that this event completes, with its height."""
        line = event.start_mark.line + 1 if event.start_mark else 0
        if (tag := getattr(event, "tag", None)) and not _CORE_TAG.fullmatch(str(tag)):
            raise Invalid(f"Line {line}: the YAML tag {quoted(tag)} is not supported.", line=line)
        if isinstance(event, events.ScalarEvent):
            self._count(1, 0)
            is_key = self._open and isinstance(self._open[-1].value, dict) and self._open[-1].key is _NO_KEY
            literal = event.style or is_key or str(tag).endswith(":str")
            value = event.value if literal else _scalar(event.value)
            if event.anchor:
                self._anchors[event.anchor] = (value, 1 + len(event.value) // 16, 0)
            return value, 0
        if isinstance(event, events.AliasEvent):
            if event.anchor not in self._anchors:
                raise Invalid(f"Line {line}: the alias {quoted(event.anchor)} is not defined.", line=line)
            value, nodes, height = self._anchors[event.anchor]
            self._count(nodes, height)
            return value, height
        if isinstance(event, events.CollectionStartEvent):
            collection: Any = []
            if isinstance(event, events.MappingStartEvent):
                collection = Mapping()
                collection.line = line
            self._open.append(_Open(collection, event.anchor, self._nodes))
            self._count(1, 0)
        elif isinstance(event, events.CollectionEndEvent):
            done = self._open.pop()
            if isinstance(done.value, dict) and "<<" in done.value:
                _merge(done.value, line)
            if done.anchor:
                self._anchors[done.anchor] = (done.value, self._nodes - done.nodes_before, done.height)
            return done.value, done.height
        return None

    def _count(self, nodes: int, height: int) -> None:
        self._nodes += nodes
        self._limits.check("max_nodes", self._nodes, "values in a document, with aliases expanded")
        self._limits.check("max_nesting", len(self._open) + height, "levels of nesting")

    def _attach(self, value: Any, height: int, line: int) -> None:
        parent = self._open[-1]
        parent.height = max(parent.height, height + 1)
        if isinstance(parent.value, list):
            parent.value.append(value)
        elif parent.key is not _NO_KEY:
            parent.value[parent.key], parent.key = value, _NO_KEY
        elif not isinstance(value, str):
            raise Invalid(f"Line {line}: a key must be plain text.", line=line)
        elif value in parent.value:
            raise Invalid(f"Line {line}: the key {quoted(value)} is given twice.", line=line)
        elif len(parent.value) >= _MOST_KEYS:
            raise Invalid(f"Line {line}: a mapping has at most {_MOST_KEYS:,} keys.", line=line)
        else:
            parent.key = value


def _merge(mapping: dict[str, Any], line: int) -> None:
    merged = mapping.pop("<<")
    for other in merged if isinstance(merged, list) else [merged]:
        if not isinstance(other, dict):
            raise Invalid(f"Line {line}: << takes a mapping or a list of mappings.", line=line)
        for key, value in other.items():
            mapping.setdefault(key, value)


def _scalar(text: str) -> Any:
    """A plain scalar by YAML 1.2's core schema, in which `NO` is text and `1e5` a number."""
    if text in _WORDS:
        return _WORDS[text]
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _FLOAT.fullmatch(text) else text
