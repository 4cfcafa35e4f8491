"""Requests to a Thermobase server, with time-outs, bounded retries, and its problems raised as errors."""

import ssl
import time
import urllib.request
from contextlib import suppress
from functools import cached_property
from ipaddress import ip_address
from typing import Any

import httpx

from thermobase._version import __version__
from thermobase.errors import Invalid, ThermobaseError, Unavailable

_ERRORS = {error.code: error for error in ThermobaseError.__subclasses__()}
_PASSING = (429, 502, 503, 504)
_LONGEST_PAUSE = 5.0
_UNUSABLE_PROXY = (ImportError, ValueError, httpx.InvalidURL)
_PROBLEM_MEMBERS = ("type", "title", "status", "detail", "code", "message")


def _is_local(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _proxy_for(url: httpx.URL) -> tuple[str, str | None]:
    """The variable that names the proxy for a server, and that proxy. This machine needs none."""
    proxies = urllib.request.getproxies()
    scheme = url.scheme if url.scheme in proxies else "all"
    if _is_local(url.host) or scheme not in proxies or urllib.request.proxy_bypass(url.netloc.decode()):
        return "", None
    return f"{scheme.upper()}_PROXY", proxies[scheme] if "://" in proxies[
        scheme
    ] else f"http://{proxies[scheme]}"


class Server:
    def __init__(self, url: str, token: str | None = None, timeout: float = 30.0, retries: int = 3) -> None:
        try:
            base = httpx.URL(url.rstrip("/").removesuffix("/api/v1"))
        except httpx.InvalidURL:
            base = httpx.URL()
        if base.scheme not in ("http", "https") or not base.host:
            raise Invalid("A server's address looks like http://host:8000.")
        if token and not (token.isascii() and token.strip().isprintable()):
            raise Invalid("The token holds characters that no token has.")
        self.url = str(base.copy_with(userinfo=b"")).rstrip("/")
        self._retries = max(retries, 0)
        headers = {"User-Agent": f"thermobase/{__version__}"}
        self._base = base
        self._options: dict[str, Any] = {
            "base_url": f"{str(base).rstrip('/')}/api/v1",
            "headers": headers | ({"Authorization": f"Bearer {token.strip()}"} if token else {}),
            "timeout": httpx.Timeout(timeout, connect=min(timeout, 5.0)),
        }
        # Reading the certificates takes 0.1 s. Plain HTTP needs none, and gets a context that trusts nobody.
        self._trust = base.scheme == "https" or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)

    @cached_property
    def _client(self) -> httpx.Client:
        """httpx fails on any proxy in the environment that it cannot use, even on one for other servers."""
        try:
            with suppress(*_UNUSABLE_PROXY):
                return httpx.Client(**self._options, verify=self._trust)
            variable, proxy = _proxy_for(self._base)
            try:
                transport = httpx.HTTPTransport(proxy=proxy, verify=self._trust)
                return httpx.Client(**self._options, transport=transport)
            except _UNUSABLE_PROXY as error:
                remedy = "Run pip install socksio" if isinstance(error, ImportError) else "Correct it"
                raise Unavailable(
                    f"{self.url} was not tried, since the proxy in {variable} cannot be used. "
                    f"{remedy}, or add {self._base.host} to NO_PROXY."
                ) from None
        except OSError as error:
            raise Unavailable(
                f"The certificates that SSL_CERT_FILE or SSL_CERT_DIR names cannot be read: {error}."
            ) from None

    def close(self) -> None:
        if "_client" in vars(self):
            self._client.close()

    def request(
        self,
        method: str,
        path: str,
        params: dict[str, Any] | None = None,
        retries: int | None = None,
        **body: Any,
    ) -> httpx.Response:
        """A successful response. A write is sent again only if the server certainly did not act on it."""
        query = {name: value for name, value in (params or {}).items() if value is not None and value != []}
        attempts = 1 + (self._retries if retries is None else retries)
        for attempt in range(1, attempts + 1):
            pause = 0.1 * 2**attempt
            try:
                response = self._client.request(method, path, params=query, **body)
            except httpx.InvalidURL:
                raise Invalid("The request is too long for a URL, which holds about 64 kB.") from None
            except httpx.RequestError as error:
                unsent = isinstance(error, httpx.ConnectError | httpx.ConnectTimeout)
                if attempt == attempts or not (unsent or method == "GET"):
                    cause = str(error).rstrip(".") or type(error).__name__
                    raise Unavailable(f"{self.url} did not answer: {cause}.") from None
            else:
                if response.is_success:
                    return response
                if attempt == attempts or response.status_code not in (
                    _PASSING if method == "GET" else (429,)
                ):
                    raise self._error(response)
                asked = response.headers.get("Retry-After", "")
                pause = float(asked) if asked.isdecimal() else pause
            time.sleep(min(pause, _LONGEST_PAUSE))
        raise AssertionError("the last attempt returns or raises")

    def json(
        self, method: str, path: str, params: dict[str, Any] | None = None, **body: Any
    ) -> dict[str, Any]:
        try:
            return dict(self.request(method, path, params, **body).json())
        except (TypeError, ValueError) as error:
            if isinstance(error, ThermobaseError):
                raise
            raise Unavailable(f"{self.url} did not answer as a Thermobase server does.") from None

    def _error(self, response: httpx.Response) -> ThermobaseError:
        try:
            problem = response.json()
            details = {name: value for name, value in problem.items() if name not in _PROBLEM_MEMBERS}
            return _ERRORS[problem["code"]](problem["detail"], **details)
        except (ValueError, LookupError, TypeError, AttributeError):
            return Unavailable(f"{self.url} answered {response.status_code} {response.reason_phrase}.")
