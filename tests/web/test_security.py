"""Sign-in, roles, cross-site requests, and text that must stay text."""

import csv
import io

import pytest

from tests.support import seed_data
from tests.web.pages import read, send, sign_in
from thermobase.curation import accounts, assessments
from thermobase.curation.accounts import LOCAL

_FOR_ASSESSORS = ["/assess", "/review", "/review/1", "/workbench/fit", "/workbench/audit"]
_FOR_EDITORS = ["/import", "/tokens"]
_ASSESSORS_POSTS = ["/assess", "/assess/preview", "/workbench/fit", "/sign-out"]
_EDITORS_POSTS = ["/review/1", "/import", "/tokens", "/tokens/1/revoke"]


def _csrf(client):
    return read(client.get("/")).fields("/sign-out")["csrf"][0]


def _log(client):
    return accounts.read_log(client.app.state.service, LOCAL)["items"]


def _token(client):
    return accounts.create_token(client.app.state.service, LOCAL, "someone", "assessor")["token"]


def test_pages_carry_a_policy_that_allows_no_inline_script(site):
    for address in ("/", "/substances/ZrC", "/nowhere"):
        response = site.get(address)
        policy = dict(part.split(" ", 1) for part in response.headers["content-security-policy"].split("; "))
        assert policy["script-src"] == policy["form-action"] == "'self'"
        assert policy["default-src"] == policy["frame-ancestors"] == "'none'"
        assert "access-control-allow-origin" not in response.headers


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_the_cookie_is_guarded_and_is_not_the_token(site, scheme):
    token = _token(site)
    response = site.post(f"{scheme}://testserver/sign-in", data={"token": token}, follow_redirects=False)
    cookie = response.headers["set-cookie"]
    assert {"HttpOnly", "SameSite=lax"} <= set(cookie.split("; "))
    assert ("; Secure" in cookie) == (scheme == "https")
    assert token not in cookie


def test_a_wrong_token_is_refused_and_not_shown_again(site):
    response = site.post("/sign-in", data={"token": "tb_mistyped"})
    assert "not valid" in read(response, 401).text
    assert "tb_mistyped" not in response.text
    assert not site.cookies


def test_signing_in_leads_back_to_the_page_that_asked(site):
    page = read(site.get("/assess?substance=Al%2B(g)"))
    assert send(site, page, "/sign-in", {"token": _token(site)}).one("h1").text == "Correct Al+(g)"


@pytest.mark.parametrize(
    "next", ["https://a.example", "//a.example", "/\\a.example", "/\t/a.example", "a.example"]
)
def test_signing_in_never_leads_to_another_site(site, next):
    response = site.post("/sign-in", data={"token": _token(site), "next": next}, follow_redirects=False)
    assert response.headers["location"] == "/review"


def test_without_a_sign_in_nothing_is_shown_and_no_body_is_read(site):
    for address in _FOR_ASSESSORS + _FOR_EDITORS:
        assert site.get(address, follow_redirects=False).headers["location"].startswith("/sign-in?next=")
    pulled = []

    def body():
        pulled.append(True)
        yield b"x"

    for address in _ASSESSORS_POSTS + _EDITORS_POSTS:
        assert site.post(address, content=body()).status_code == 401
    assert site.post("/sign-in", content=body()).status_code == 422
    assert not pulled


def test_an_assessor_cannot_do_what_an_editor_does(site):
    sign_in(site, "assessor")
    form, before = read(site.get("/assess?substance=ZrC")), _log(site)
    for address in _FOR_EDITORS:
        assert "Only an editor" in read(site.get(address), 403).text
    data = {"csrf": _csrf(site), "action": "withdraw", "comment": "x", "name": "x", "role": "editor"}
    for address in _EDITORS_POSTS:
        assert "Only an editor" in read(site.post(address, data=data), 403).text
    assert "Only an editor" in send(site, form, "/assess", {"action": "publish"}, 403).text
    assert _log(site) == before


def test_a_form_needs_the_csrf_token_of_its_own_sign_in(site):
    sign_in(site, "editor")
    foreign = _csrf(site)
    sign_in(site, "editor")
    data = read(site.get("/assess?substance=ZrC")).fields("/assess") | {"action": "publish"}
    before = _log(site)
    for address in _ASSESSORS_POSTS + _EDITORS_POSTS:
        for token in ("", "é.é", foreign):
            assert site.post(address, data=data | {"csrf": token}).status_code == 403
    assert _log(site) == before


@pytest.mark.parametrize(
    "headers",
    [
        {"origin": "http://a.example"},
        {"origin": "null"},
        {"sec-fetch-site": "cross-site"},
        {"sec-fetch-site": "same-site"},
    ],
)
def test_a_form_from_another_site_is_refused(site, headers):
    assert site.post("/sign-in", data={"token": _token(site)}, headers=headers).status_code == 403
    assert not site.cookies
    sign_in(site, "editor")
    data = {"csrf": _csrf(site), "name": "x", "role": "editor"}
    assert site.post("/tokens", data=data, headers=headers).status_code == 403
    assert site.post("/tokens", data=data, headers={"origin": "http://testserver"}).status_code == 201


def test_the_cookie_does_not_open_the_api(site):
    sign_in(site, "editor")
    assert site.get("/api/v1/admin/tokens").status_code == 401


def test_revoking_a_token_ends_its_sign_in(client):
    sign_in(client, "editor")
    made = client.post("/tokens", data={"csrf": _csrf(client), "name": "lab", "role": "assessor"})
    assert made.headers["cache-control"] == "no-store"
    secret, editor = read(made, 201).one(id="new-token").text, dict(client.cookies)
    assert secret not in client.get("/tokens").text
    client.cookies.clear()
    assert "lab, assessor" in read(client.post("/sign-in", data={"token": secret})).text
    assessor, client.cookies = dict(client.cookies), editor
    page = read(client.get("/tokens"))
    assert "revoked" in send(client, page, page.all("form", data_confirm=True)[0]["action"]).rows()[0][3]
    client.cookies = assessor
    assert read(client.get("/review")).one("h1").text == "Sign in"


def test_signing_out_ends_the_session_on_the_server(site):
    sign_in(site, "assessor")
    cookies = dict(site.cookies)
    send(site, read(site.get("/")), "/sign-out")
    assert not site.cookies
    site.cookies = cookies
    assert read(site.get("/review")).one("h1").text == "Sign in"


def test_markup_in_a_record_stays_text(site):
    markup = '</script></textarea>"><marquee>x</marquee>'
    data = seed_data("Be3N2") | {
        "label": "<marquee>",
        "names": [markup],
        "notes": [markup],
        "estimate": markup,
    }
    data["phases"][0]["name"] = data["measurements"][0]["name"] = data["sample"]["formula"] = markup
    data["references"][0] |= {"citation": markup, "url": "javascript:alert(1)", "doi": "javascript:alert(2)"}
    data["errata"] = [{"place": markup, "reason": markup}]
    id = assessments.submit(site.app.state.service, LOCAL, data, "marked", publish=True)["id"]
    sign_in(site, "editor", "<marquee>")
    for address in (
        "/?collection=marked",
        "/substances/<marquee>?collection=marked",
        "/compare/<marquee>?collection=marked,curated",
        "/references?collection=marked",
        "/assess?substance=<marquee>&collection=marked",
        f"/review/{id}",
        "/review?show=published",
        "/collections",
        "/tokens",
    ):
        page = read(site.get(address))
        assert not page.all("marquee")
        assert "<marquee>" in page.one("main").text
        assert not [link for link in page.all("a") if "javascript:" in link["href"]]
        assert not [script for script in page.all("script") if "marquee>" in script.raw]


def test_a_text_cell_of_the_csv_is_no_formula(site):
    data = seed_data("ZrC")
    data["phases"][0]["name"] = "=1+1"
    assessments.submit(site.app.state.service, LOCAL, data, "cells", publish=True)
    file = site.get(read(site.get("/substances/ZrC?collection=cells")).link("Download CSV")).text
    assert next(csv.DictReader(io.StringIO(file)))["phase"] == "'=1+1"


@pytest.mark.parametrize(
    ("content_type", "body"),
    [
        ("multipart/form-data", b"x"),
        ("multipart/form-data; boundary=b", b"--b\r\nnonsense\r\n--b--"),
        ("multipart/form-data; boundary=b", b"--b\r\n\r\nx\r\n--b--"),
        ("multipart/form-data; boundary=b", b"--b\r\n" * 20_000 + b"--b--"),
        ("application/x-www-form-urlencoded", b"a=1&" * 200_000),
    ],
    ids=range(5),
)
def test_a_damaged_form_is_refused(site, content_type, body):
    sign_in(site, "editor")
    assert (
        "form" in read(site.post("/import", content=body, headers={"content-type": content_type}), 422).text
    )
