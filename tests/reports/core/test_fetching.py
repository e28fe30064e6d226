"""The rules for addresses are tested as functions. Connections go only to the tests' own servers."""

import datetime as dt
import gzip
import ssl
import traceback

import pytest
import requests
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from reports.core import fetching
from reports.core.fetching import FetchError, Refused, Session, check_url, is_public
from reports.models.fetching import TrustedHost
from tests.support.stub_server import stub_server


@pytest.mark.parametrize("address", ["8.8.8.8", "2606:4700::1111", "::ffff:8.8.8.8", "64:ff9b::808:808"])
def test_public_addresses(address):
    assert is_public(address)


def test_addresses_that_are_not_public():
    addresses = (
        "127.0.0.1", "10.1.2.3", "172.16.0.1", "192.168.1.1", "169.254.1.1", "100.64.0.1", "0.0.0.0", "224.0.0.1",
        "255.255.255.255", "192.0.0.192", "198.18.0.1", "::1", "::", "fe80::1%eth0", "fd00::1", "fec0::1", "ff0e::1",
        "::ffff:10.0.0.1", "::10.0.0.1", "64:ff9b::a00:1", "2002:a00:1::", "2001::1",
    )  # fmt: skip
    assert [each for each in addresses if is_public(each)] == []


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("http://example.org/", "must start with https"),
        ("https://10.0.0.1/", "not on the public Internet"),
        ("https://[::1]/", "not on the public Internet"),
        ("https://inner.example@10.0.0.1/", "not on the public Internet"),
        ("http://other.example:81/", "must start with https"),
        ("file:///etc/hosts", "no URL"),
        ("example.org/sushi", "no URL"),
        ("https://example.org:port/", "no URL"),
    ],
)
def test_urls_that_are_refused_without_a_connection(url, cause):
    with pytest.raises(Refused, match=cause):
        check_url(url, {"inner.example", "other.example:80"})


def test_a_trusted_host_needs_no_https():
    for url in ("http://INNER.example:8080/a", "http://other.example/"):
        assert fetching.is_trusted(url, {"inner.example", "other.example:80"})


@pytest.fixture
def tls(tmp_path, monkeypatch):
    key, name = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string("CN=localhost")
    now, pem, day = dt.datetime.now(dt.UTC), serialization.Encoding.PEM, dt.timedelta(days=1)
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
        .sign(key, hashes.SHA256())
    )
    file = tmp_path / "server.pem"
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    file.write_bytes(certificate.public_bytes(pem) + private)
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(file))
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(file)
    return context


def test_a_name_is_judged_by_its_address_until_staff_trust_it(db, tls):
    with stub_server(lambda call: (200, b"fine"), tls) as server:
        url = f"https://localhost:{server.server_port}/"
        with pytest.raises(Refused, match="localhost is not on the public Internet"):
            Session().get(url)
        assert not server.calls
        TrustedHost.objects.create(host=f"LocalHost:{server.server_port}")
        assert Session().get(url).text == "fine"
        with pytest.raises(Refused, match="no secure connection"):  # The certificate is for the name.
            Session(named_by_operator=server.url).get(server.url)


def test_each_redirect_is_checked(db, tls):
    with (
        stub_server(lambda call: (200, b"inner"), tls) as inner,
        stub_server(lambda call: (302, b"", {"Location": f"https://localhost:{inner.server_port}/"})) as outer,
        pytest.raises(Refused, match="not on the public Internet"),
    ):
        Session(named_by_operator=outer.url).get(outer.url)
    assert (len(outer.calls), inner.calls) == (1, [])


def test_credentials_stay_with_their_host(db):
    def redirect(call):
        return 307, b"", {"Location": other.url + (call.path if call.route == "/echo" else "/file")}

    with stub_server(lambda call: (404, b"")) as other, stub_server(redirect) as first:
        session = Session(named_by_operator=first.url)
        with pytest.raises(Refused, match="credentials are not passed on"):
            session.get(f"{first.url}/echo", params={"api_key": "s3 cr+t"})
        with pytest.raises(Refused, match="credentials are not passed on"):
            session.post(first.url, data={"client_secret": "s3cret"})
        assert not other.calls
        session.get(first.url, params={"api_key": "s3cret"}, auth=("me", "s3cret"))
        assert [(call.path, call.headers["Authorization"]) for call in other.calls] == [("/file", None)]
        with pytest.raises(requests.HTTPError) as failure:
            session.get(other.url, params={"api_key": "s3cret"}).raise_for_status()
        assert "s3cret" not in str(failure.value)


def hang(call):
    call.server.ending.wait()


def drip(start):
    def answer(call):
        call.wfile.write(start)
        while not call.server.ending.wait(0.02):
            call.wfile.write(b"x")

    return answer


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (hang, "within 0.3 seconds"),
        (drip(b"HTTP/1.0 200 OK\r\nX: "), "within 0.3 seconds"),
        (drip(b"HTTP/1.0 200 OK\r\n\r\n"), "within 0.3 seconds"),
        (lambda call: (200, gzip.compress(bytes(5000)), {"Content-Encoding": "gzip"}), "limit of 1,000 bytes"),
        (lambda call: (200, b"half", {"Content-Length": 8}), "broke off"),
        (lambda call: None, "broke off"),
        (lambda call: (302, b"", {"Location": call.path}), "in a circle"),
        (lambda call: (302, b"", {"Location": "about:blank"}), "no URL"),
    ],
)
def test_a_bad_server_ends_in_a_message_without_the_key(db, answer, cause):
    query = {"api_key": "s3cret"}
    with stub_server(answer) as server, pytest.raises(FetchError, match=cause) as failure:
        seconds = 0.3 if "seconds" in cause else 30
        Session(named_by_operator=server.url, seconds=seconds, max_bytes=1000).get(server.url, params=query)
    assert "s3cret" not in "".join(traceback.format_exception(failure.value))
