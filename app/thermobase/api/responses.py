"""Answers as HTTP responses, with validators, cache lifetimes and compression."""

import gzip
import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import orjson
from starlette.requests import Request
from starlette.responses import Response

JSON = "application/json"
CSV = "text/csv; charset=utf-8"

_WORTH_COMPRESSING = 2048
_PINNED = "public, max-age=31536000, immutable"


def to_json(answer: Any) -> bytes:
    """NaN and infinity become null."""
    return orjson.dumps(answer, default=_plain, option=orjson.OPT_SERIALIZE_NUMPY)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    raise TypeError(type(value))


def read_response(
    request: Request, body: bytes, pinned: bool, media_type: str = JSON, filename: str | None = None
) -> Response:
    """A read's answer. It may be cached for good if the request named its revision."""
    tag = f'"{hashlib.sha256(body).hexdigest()[:32]}"'
    headers = {"etag": tag, "cache-control": _PINNED if pinned else "no-cache"}
    if filename:
        headers["content-disposition"] = f'attachment; filename="{filename}"'
    if len(body) >= _WORTH_COMPRESSING:
        headers |= {"etag": f"W/{tag}", "vary": "Accept-Encoding"}  # weak, since it stands for both encodings
    known = request.headers.get("if-none-match")
    if known and (tag in known or known.strip() == "*"):
        return Response(status_code=304, headers=headers)
    return compressed(request, body, media_type, headers)


def write_response(answer: Any, status: int = 200) -> Response:
    """The answer to a request that carried a token."""
    return Response(to_json(answer), status, {"cache-control": "no-store"}, JSON)


def compressed(
    request: Request, body: bytes, media_type: str, headers: Mapping[str, str] | None = None
) -> Response:
    if len(body) >= _WORTH_COMPRESSING and _accepts_gzip(request.headers.get("accept-encoding", "")):
        body = gzip.compress(body, 6 if len(body) < 2**18 else 1, mtime=0)
        headers = {**(headers or {}), "content-encoding": "gzip", "vary": "Accept-Encoding"}
    return Response(body, headers=headers, media_type=media_type)


def _accepts_gzip(accepted: str) -> bool:
    for offer in accepted.lower().replace(" ", "").split(","):
        coding, _, weight = offer.partition(";q=")
        if coding == "gzip":
            return not weight or bool(weight.strip("0."))
    return False
