"""A posted form's fields and files. Only the limit on uploads bounds the size of one."""

import io
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import parse_qsl

from python_multipart import parse_form
from python_multipart.multipart import parse_options_header

from thermobase.errors import Invalid

_MOST_FIELDS = 100_000
_MOST_PARTS = 10_000


@dataclass
class Form:
    """Text has LF line ends. `fields` has the last value of each name, and `pairs` has them all."""

    pairs: list[tuple[str, str]] = field(default_factory=list)
    files: list[tuple[str, bytes]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.pairs = [(name, text.replace("\r\n", "\n").replace("\r", "\n")) for name, text in self.pairs]
        self.fields = dict(self.pairs)

    def text(self, name: str) -> str:
        return self.fields.get(name, "").strip()

    def each(self, name: str) -> list[str]:
        return [text for key, text in self.pairs if key == name]


def read_form(content_type: str, body: bytes) -> Form:
    if content_type.lower().startswith("multipart/form-data"):
        return _multipart(content_type, body)
    try:
        return Form(parse_qsl(_text(body), keep_blank_values=True, max_num_fields=_MOST_FIELDS))
    except ValueError:
        raise Invalid(f"A form has at most {_MOST_FIELDS:,} fields.") from None


def _multipart(content_type: str, body: bytes) -> Form:
    fields: list[Any] = []
    parts: list[Any] = []
    try:
        boundary = parse_options_header(content_type)[1].get(b"boundary", b"")
        whole = boundary and body.rstrip().endswith(boundary + b"--")
        if fits := whole and body.count(b"--" + boundary) <= _MOST_PARTS + 1:
            headers = {"Content-Type": content_type.encode("latin-1")}
            parse_form(headers, io.BytesIO(body), fields.append, parts.append)
    except ValueError:
        fits = False
    if not fits:
        raise Invalid(f"The form is damaged or cut off, or has more than {_MOST_PARTS:,} fields and files.")
    files = []
    for part in parts:
        part.file_object.seek(0)
        name, content = _text(part.file_name), part.file_object.read()
        part.close()
        if name or content:  # a browser sends a part for a file field that was left empty
            files.append((name, content))
    return Form([(_text(one.field_name), _text(one.value)) for one in fields], files)


def _text(data: bytes | None) -> str:
    return (data or b"").decode("utf-8", "replace")
