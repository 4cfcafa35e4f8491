"""A request's body as files: the body itself, or each file of a multipart form."""

import io
from typing import Any

from python_multipart import parse_form
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header
from starlette.requests import Request

from thermobase.errors import Invalid

_BINARY = {"type": "string", "format": "binary"}
_MOST_FILES = 5000
_EXAMPLE = """species:
- name: AR
  composition: {Ar: 1}
  thermo: {model: NASA7, temperature-ranges: [300, 5000], data: [[2.5, 0, 0, 0, 0, -745.375, 4.366]]}
"""

FILE_BODY: dict[str, Any] = {
    "requestBody": {
        "required": True,
        "content": {
            "application/octet-stream": {"schema": _BINARY, "example": _EXAMPLE},
            "multipart/form-data": {
                "schema": {"type": "object", "properties": {"files": {"type": "array", "items": _BINARY}}}
            },
        },
    }
}


def files_of(request: Request, body: bytes) -> list[tuple[str | None, bytes]]:
    """Each file's name, if it has one, and its content."""
    content_type = request.headers.get("content-type", "")
    if not content_type.lower().startswith("multipart/form-data"):
        return [(None, body)]
    boundary = parse_options_header(content_type)[1].get(b"boundary", b"")
    if not boundary or not body.rstrip().endswith(boundary + b"--"):
        raise Invalid("The multipart body is cut off or has no boundary.")
    if body.count(b"--" + boundary) > _MOST_FILES + 1:
        raise Invalid(f"Send at most {_MOST_FILES:,} files in one request.")
    parts: list[Any] = []
    try:
        parse_form({"Content-Type": content_type.encode("latin-1")}, io.BytesIO(body), None, parts.append)
    except (FormParserError, ValueError) as error:
        raise Invalid(f"The multipart body cannot be read: {error}.") from None
    files: list[tuple[str | None, bytes]] = []
    for part in parts:
        part.file_object.seek(0)
        files.append(((part.file_name or b"").decode("utf-8", "replace") or None, part.file_object.read()))
        part.close()
    if not files:
        raise Invalid("The multipart body holds no file.")
    return files
