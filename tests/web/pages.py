"""Reads a page as a browser without JavaScript would, and fills in its forms."""

import json
import re
from html.parser import HTMLParser

from thermobase.curation.accounts import LOCAL, create_token

_VOID = {"input", "link", "meta", "br"}


class Element:
    def __init__(self, tag, attributes=()):
        self.tag, self.attributes, self.children = tag, dict(attributes), []

    def __getitem__(self, name):
        return self.attributes[name]

    def all(self, tag=None, **attributes):
        """Descendants. `data_plot="Cp"` is the attribute data-plot, and True is any value."""
        wanted = {name.rstrip("_").replace("_", "-"): value for name, value in attributes.items()}
        return [
            one
            for one in self._descendants()
            if tag in (None, one.tag)
            and all(k in one.attributes and v in (True, one.attributes[k]) for k, v in wanted.items())
        ]

    def one(self, tag=None, **attributes):
        (found,) = self.all(tag, **attributes)
        return found

    def _descendants(self):
        for child in self.children:
            if isinstance(child, Element):
                yield child
                yield from child._descendants()

    @property
    def raw(self):
        return "".join(
            c if isinstance(c, str) else c.raw for c in self.children if getattr(c, "tag", "") != "script"
        )

    @property
    def text(self):
        return " ".join(self.raw.split())

    def rows(self):
        return [
            [cell.text for cell in row.children if isinstance(cell, Element)]
            for body in self.all("tbody")
            for row in body.all("tr")
        ]

    def link(self, text):
        return next(one["href"] for one in self.all("a") if one.text == text)

    def figure(self, key):
        return json.loads(self.one("figure", data_plot=key).one("script").raw)

    def fields(self, action):
        """What the browser would send for the form with this action, as lists by name."""
        form = next(
            one for one in self.all("form") if one.attributes.get("action", "").split("#")[0] == action
        )
        sent = {}
        for one in form.all(name=True):
            kind = one.attributes.get("type")
            if one.tag == "textarea":
                value = re.sub("\r\n?|\n", "\r\n", one.raw.removeprefix("\n"))
            elif one.tag == "select":
                value = (one.all("option", selected=True) or one.all("option"))[0]["value"]
            elif (
                one.tag == "button"
                or kind == "file"
                or (kind in ("checkbox", "radio") and "checked" not in one.attributes)
            ):
                continue
            else:
                value = re.sub("[\r\n]", "", one.attributes.get("value", ""))
            sent.setdefault(one["name"], []).append(value)
        return sent

    def faults(self):
        """The messages beside the fields, by name."""
        return {one["data-faults"]: one.text for one in self.all(data_faults=True) if one.text}


class _Parser(HTMLParser):
    def __init__(self):
        super().__init__()
        self.open = [Element("")]

    def handle_starttag(self, tag, attrs):
        self.open[-1].children.append(element := Element(tag, attrs))
        if tag not in _VOID:
            self.open.append(element)

    def handle_endtag(self, tag):
        assert self.open.pop().tag == tag, f"</{tag}> at line {self.getpos()[0]} closes something else"

    def handle_data(self, data):
        self.open[-1].children.append(data)


def read(response, status=200):
    assert response.status_code == status, response.text[-3000:]
    assert response.headers["content-type"] == "text/html; charset=utf-8"
    parser = _Parser()
    parser.feed(response.text)
    (root,) = parser.open
    return root


def send(client, page, action, changes=(), status=200, files=None):
    return read(client.post(action, data=page.fields(action) | dict(changes), files=files), status)


def sign_in(client, role, name=None):
    """As the holder of a new token, which is returned."""
    made = create_token(client.app.state.service, LOCAL, name or f"an-{role}", role)
    client.cookies.clear()
    assert client.post("/sign-in", data={"token": made["token"]}, follow_redirects=False).status_code == 303
    return made
