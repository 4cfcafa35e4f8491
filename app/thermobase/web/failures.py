"""Errors as pages. Those of the API's own paths stay problem documents."""

from http import HTTPStatus
from typing import Any
from urllib.parse import quote

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException
from starlette.types import Scope

from thermobase.api.problems import status_of
from thermobase.api.work import light
from thermobase.errors import ThermobaseError, Unauthorized
from thermobase.web.links import url
from thermobase.web.visit import Visit, see_other

_FOR_PROGRAMS = ("api", "health", "metrics", "docs", "openapi.json")


def install(app: FastAPI) -> None:
    for kind in (ThermobaseError, HTTPException):
        app.add_exception_handler(kind, _handler(app.exception_handlers[kind]))


def _is_page(scope: Scope) -> bool:
    return scope["path"].removeprefix("/").partition("/")[0] not in _FOR_PROGRAMS


def _handler(as_problem: Any) -> Any:
    async def handle(request: Request, error: ThermobaseError | HTTPException) -> Response:
        if not _is_page(request.scope):
            problem: Response = await as_problem(request, error)
            return problem
        return await light(lambda: _page(request, error))

    return handle


def _page(request: Request, error: ThermobaseError | HTTPException) -> Response:
    if isinstance(error, Unauthorized) and request.method == "GET":
        query = request.scope["query_string"].decode("latin-1")
        return see_other(url("/sign-in", next=quote(request.scope["path"]) + (f"?{query}" if query else "")))
    visit: Visit | None = getattr(request.state, "visit", None)
    if visit is None:
        visit = Visit(request)
        visit.identify()
    if isinstance(error, HTTPException):
        status, title, headers = error.status_code, HTTPStatus(error.status_code).phrase, error.headers
        message = (
            "There is no page at this address." if status == 404 else "This page cannot be used in that way."
        )
        error = ThermobaseError(message)
    else:
        status, title = status_of(error), error.title
        headers = {"retry-after": "2"} if status in (429, 503) else None
    response = visit.page("error.html", status, title=title.capitalize(), error=error, status=status)
    response.headers.update(headers or {})
    return response
