"""Signing in and out, and tokens."""

from typing import Any

from fastapi import Response

from thermobase.api.problems import status_of
from thermobase.curation import accounts
from thermobase.errors import Invalid, Unauthorized
from thermobase.web.forms import Form
from thermobase.web.links import own_path
from thermobase.web.routing import Pages
from thermobase.web.visit import COOKIE, Visit, see_other

pages = Pages()


@pages.get("/sign-in")
def sign_in_form(visit: Visit) -> Response:
    return visit.page("sign_in.html", next=own_path(visit.text("next"), "/review"), error=None)


@pages.post("/sign-in", "anyone")
def sign_in(visit: Visit, form: Form) -> Response:
    next = own_path(form.text("next"), "/review")
    try:
        session = accounts.sign_in(visit.service, form.text("token"))
    except Unauthorized as error:
        message = error.message if form.text("token") else "Enter your token."
        return visit.page("sign_in.html", status_of(error), next=next, error=message)
    if visit.principal:
        accounts.sign_out(visit.service, visit.session)
    response = see_other(next)
    seconds = round(3600 * visit.service.settings.session_hours)
    response.set_cookie(COOKIE, session, seconds, secure=_is_secure(visit), httponly=True, samesite="lax")
    return response


@pages.post("/sign-out", "assessor")
def sign_out(visit: Visit, _form: Form) -> Response:
    accounts.sign_out(visit.service, visit.session)
    response = see_other("/")
    response.delete_cookie(COOKIE, secure=_is_secure(visit), httponly=True, samesite="lax")
    return response


def _is_secure(visit: Visit) -> bool:
    """The Origin header tells of https even behind a proxy that does not."""
    request = visit.request
    return request.scope["scheme"] == "https" or request.headers.get("origin", "").startswith("https://")


def _tokens(visit: Visit, status: int = 200, **context: Any) -> Response:
    listed = accounts.list_tokens(visit.service, visit.actor)["items"]
    return visit.page(
        "tokens.html", status, **{"made": None, "error": None, "form": Form()} | context, tokens=listed
    )


@pages.get("/tokens", "editor")
def tokens(visit: Visit) -> Response:
    return _tokens(visit)


@pages.post("/tokens", "editor")
def create_token(visit: Visit, form: Form) -> Response:
    try:
        made = accounts.create_token(visit.service, visit.actor, form.text("name"), form.text("role"))
    except Invalid as error:
        return _tokens(visit, status_of(error), error=error.message, form=form)
    return _tokens(visit, 201, made=made)


@pages.post("/tokens/{id}/revoke", "editor")
def revoke_token(visit: Visit, _form: Form) -> Response:
    accounts.revoke_tokens(visit.service, visit.actor, str(visit.whole("id")))
    return see_other("/tokens")
