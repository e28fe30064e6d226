"""The one way to fetch a URL.

A user who names a URL must not reach the server's own network through it, tie up a worker, or fill the disk.
"""

import ipaddress
import os
import socket
import tempfile
import threading
import time
from collections.abc import Collection
from contextlib import suppress
from typing import Any
from urllib.parse import parse_qsl, unquote, unquote_plus, urlsplit

import requests
import urllib3
from requests.adapters import HTTPAdapter
from urllib3.connection import HTTPConnection, HTTPSConnection

from reports.core.errors import UserError
from reports.models.fetching import TrustedHost

CONNECT_SECONDS = 15
SECRET_PARAMETERS = ("api_key", "requestor_id", "access_token", "client_secret", "password", "token")
_PORTS = {"http": 80, "https": 443}
_IPV6_UNICAST = ipaddress.ip_network("2000::/3")
_NAT64 = ipaddress.ip_network("64:ff9b::/96")
# Not routed on the Internet, though some releases of Python call them global.
_SPECIAL = [ipaddress.ip_network(each) for each in ("192.0.0.0/24", "192.88.99.0/24", "2002::/16", "3fff::/20")]
_REMEDY = "Staff can allow it in the admin, under Trusted hosts."


class FetchError(UserError, requests.RequestException):
    """Its message names the host, and never the rest of a URL."""


class Refused(FetchError):
    """The rules forbid it, so another try would end the same."""


class TooLarge(Refused):
    pass


class TooSlow(FetchError):
    pass


class _Forbidden(Exception):
    """Passes through urllib3, which would wrap an OSError such as Refused."""


def is_public(ip_address: str) -> bool:
    address = ipaddress.ip_address(ip_address)
    if isinstance(address, ipaddress.IPv6Address):
        if address.ipv4_mapped or address in _NAT64:
            address = ipaddress.IPv4Address(address.packed[-4:])
        elif address not in _IPV6_UNICAST:
            return False
    return address.is_global and not address.is_multicast and not any(address in each for each in _SPECIAL)


def host_and_port(url: str) -> tuple[str, int]:
    """As urllib3 reads them, since it makes the connection."""
    try:
        parts = urllib3.util.parse_url(url)
    except ValueError:
        parts = urllib3.util.Url()
    if parts.scheme not in _PORTS or not parts.host:
        raise Refused("This is no URL. Write it in full, starting with https://.")
    return parts.host.rstrip("."), parts.port or _PORTS[parts.scheme]


def is_trusted(url: str, trusted: Collection[str]) -> bool:
    host, port = host_and_port(url)
    return host in trusted or f"{host}:{port}" in trusted


def trusted_hosts() -> set[str]:
    return {host.lower() for host in TrustedHost.objects.values_list("host", flat=True)}


def check_url(url: str, trusted: Collection[str] | None = None) -> None:
    """Raises Refused for what can be told without a connection. Forms call it to answer at once."""
    if is_trusted(url, trusted_hosts() if trusted is None else trusted):
        return
    host, _ = host_and_port(url)
    if not url.lower().startswith("https:"):
        raise Refused(f"The URL of {host} must start with https://. {_REMEDY}")
    with suppress(ValueError):
        if not is_public(host.strip("[]")):
            raise _not_public(host)


class Session(requests.Session):
    """Fetches only over HTTPS and from public IP addresses, unless staff trust the host.

    `named_by_operator` is the URL that a command was given, whose host is trusted too. `seconds` and `max_bytes` hold
    for each request with its redirects. A body has arrived whole when a call returns: with `stream=True` it waits in
    `response.raw`, a temporary file. Every failure is a FetchError. No cookies are kept, and no proxy is used.
    """

    def __init__(self, *, named_by_operator: str = "", seconds: float = 30, max_bytes: int = 10 * 2**20) -> None:
        super().__init__()
        self.trust_env = False  # Behind a proxy, the address that is reached cannot be checked.
        self.verify = os.environ.get("REQUESTS_CA_BUNDLE") or True
        self.max_redirects = 5
        self.headers["User-Agent"] = "Counterweb"
        trusted = trusted_hosts() | ({host_and_port(named_by_operator)[0]} if named_by_operator else set())
        self._adapter = _Adapter(trusted, seconds, max_bytes)
        self._sending = False

    def get_adapter(self, url: str) -> HTTPAdapter:
        return self._adapter

    def prepare_request(self, request: requests.Request) -> requests.PreparedRequest:
        try:
            return super().prepare_request(request)
        except ValueError:
            raise Refused("This is no URL. Write it in full, starting with https://.") from None

    def send(self, request: requests.PreparedRequest, **options: Any) -> requests.Response:
        if self._sending:  # A redirect, which shares the first request's time.
            return super().send(request, **options)
        self._sending, self._adapter.deadline = True, time.monotonic() + self._adapter.seconds
        host = host_and_port(request.url or "")[0]
        try:
            response = super().send(request, **options)
        except FetchError:
            raise
        except (requests.TooManyRedirects, ValueError):
            raise FetchError(f"{host} redirects in a circle, or to something that is no URL.") from None
        finally:
            self._sending = False
        response.url = response.url.partition("?")[0]  # `raise_for_status` quotes it.
        return response

    def rebuild_auth(self, prepared_request: requests.PreparedRequest, response: requests.Response) -> None:
        """requests drops only the Authorization header. A server may also repeat a query's keys in its redirect."""
        old, new = response.request.url or "", prepared_request.url or ""
        if self.should_strip_auth(old, new):
            secrets = [value for name, value in parse_qsl(urlsplit(old).query) if name.lower() in SECRET_PARAMETERS]
            if prepared_request.body or any(each in unquote(new) or each in unquote_plus(new) for each in secrets):
                raise Refused(
                    f"{host_and_port(old)[0]} redirects to {urlsplit(new).scheme}://{host_and_port(new)[0]}, and "
                    "credentials are not passed on. If the service has moved there, give its new URL."
                )
        super().rebuild_auth(prepared_request, response)


class _Line:
    """One request's connection, which is cut when its time is up. A timeout for each read would let a server drip."""

    def __init__(self, trusted: bool, deadline: float) -> None:
        self.trusted, self.deadline, self.was_cut = trusted, deadline, False
        self._socket: socket.socket | None = None
        self._timer: threading.Timer | None = None

    def seconds_left(self) -> float:
        return max(self.deadline - time.monotonic(), 0.001)

    def connect(self, host: str, port: int) -> socket.socket:
        """To an IP address that was checked. A second look-up of the name could give another."""
        addresses = [str(each[4][0]) for each in socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)]
        if not self.trusted and not all(map(is_public, addresses)):
            raise _Forbidden
        for address in addresses[:-1]:
            with suppress(OSError):
                return self._open(address, port)
        return self._open(addresses[-1], port)

    def _open(self, address: str, port: int) -> socket.socket:
        opened = socket.create_connection((address, port), min(CONNECT_SECONDS, self.seconds_left()))
        opened.settimeout(self.seconds_left())
        self._socket = opened.dup()  # TLS takes the original over.
        self._timer = threading.Timer(self.seconds_left(), self._cut, [self._socket])
        self._timer.daemon = True
        self._timer.start()
        return opened

    def _cut(self, opened: socket.socket) -> None:
        self.was_cut = True
        with suppress(OSError):
            opened.shutdown(socket.SHUT_RDWR)

    def close(self) -> None:
        if self._timer and self._socket:
            self._timer.cancel()
            self._socket.close()


class _Plain(HTTPConnection):
    def __init__(self, *args: Any, line: _Line, **options: Any) -> None:
        super().__init__(*args, **options)
        self.line = line

    def _new_conn(self) -> socket.socket:
        return self.line.connect(self.host, self.port or self.default_port)


class _Secure(_Plain, HTTPSConnection):
    pass


class _Adapter(HTTPAdapter):
    """Each request has a connection of its own, so none escapes the check."""

    def __init__(self, trusted: Collection[str], seconds: float, max_bytes: int) -> None:
        super().__init__()
        self.trusted, self.seconds, self.max_bytes, self.deadline = trusted, seconds, max_bytes, 0.0

    def get_connection_with_tls_context(self, *args: Any, **options: Any) -> Any:
        pool: Any = super().get_connection_with_tls_context(*args, **options)
        pool.ConnectionCls = _Secure if pool.scheme == "https" else _Plain
        pool.conn_kw["line"] = self._line
        return pool

    def send(self, request: requests.PreparedRequest, *_: Any, **options: Any) -> requests.Response:
        url = request.url or ""
        check_url(url, self.trusted)
        host = host_and_port(url)[0]
        self._line = line = _Line(is_trusted(url, self.trusted), self.deadline)
        try:
            response = super().send(request, timeout=line.seconds_left(), verify=options.get("verify", True))
            with response.raw:
                response.raw = self._download(response, host)
        except _Forbidden:
            raise _not_public(host) from None
        except FetchError:
            raise
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            # Their own messages quote the URL.
            raise (self._too_slow(host) if time.monotonic() >= self.deadline else _failure(host, error)) from None
        finally:
            line.close()
            self.close()
        if line.was_cut:  # A body without a length looks whole.
            raise self._too_slow(host)
        return response

    def _download(self, response: requests.Response, host: str) -> Any:
        body = tempfile.SpooledTemporaryFile(2**20)  # noqa: SIM115
        for chunk in response.raw.stream(2**16, decode_content=True):
            if body.tell() + len(chunk) > self.max_bytes:
                raise TooLarge(f"{host} sends more than the limit of {self.max_bytes:,} bytes.")
            body.write(chunk)
        body.seek(0)
        return body

    def _too_slow(self, host: str) -> TooSlow:
        return TooSlow(f"{host} did not finish its answer within {self.seconds:g} seconds.")


def _not_public(host: str) -> Refused:
    return Refused(f"{host} is not on the public Internet. {_REMEDY}")


def _failure(host: str, error: Exception) -> FetchError:
    causes: list[BaseException] = [error]
    while cause := causes[-1].__cause__ or causes[-1].__context__:
        causes.append(cause)
    if isinstance(error, requests.exceptions.SSLError):
        reason = getattr(causes[-1], "verify_message", "") or "it may not speak HTTPS"
        return Refused(f"There is no secure connection to {host}: {reason.rstrip('.')}.")
    for kind, what in (
        (socket.gaierror, "is not a known host"),
        (ConnectionRefusedError, "refuses connections"),
        (TimeoutError, "does not answer"),
    ):
        if any(isinstance(each, kind) for each in causes):
            return FetchError(f"{host} {what}.")
    return FetchError(f"The connection to {host} failed, or broke off.")
