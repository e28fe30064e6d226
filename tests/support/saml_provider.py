"""SimpleSAMLphp as an identity provider, on PHP's own web server."""

import json
from pathlib import Path

import requests
from lxml import etree, html

from reports.accounts.sso.saml import make_keys
from reports.models.sso import IdentityProvider
from tests.support.services import Server, program

_PLACES = (Path("/"), Path(__file__).resolve().parents[2] / "build/simplesamlphp")


class SamlProvider(Server):
    not_ready = requests.RequestException

    def __init__(self, people):
        """`people` has the attributes of each user name. Every password is `secret`."""
        self.people = people

    def prepare(self):
        self.url = f"http://127.0.0.1:{self.port}"
        self.metadata_url = f"{self.url}/saml2/idp/metadata.php"
        for name in ("old", "new"):
            make_keys(keys := IdentityProvider())
            (self.folder / f"{name}.crt").write_text(keys.certificate)
            (self.folder / f"{name}.key").write_text(keys.private_key)
        folders = dict.fromkeys(["certdir", "loggingdir", "datadir", "tempdir", "metadatadir"], f"{self.folder}/")
        settings = {"baseurlpath": f"{self.url}/", "secretsalt": self.password, "enable.saml20-idp": True}
        settings |= {"module.enable": {"exampleauth": True}, "logging.handler": "errorlog", "timezone": "UTC"}
        settings |= {"session.phpsession.savepath": str(self.folder), "session.cookie.secure": False}
        self.write("config", "config", folders | settings)
        users = {f"{name}:secret": attributes for name, attributes in self.people.items()}
        self.write("authsources", "config", {"people": {"0": "exampleauth:UserPass", **users}})
        # It announces its next certificate first, as Shibboleth lists several, and signs with the other.
        hosted = {"host": "__DEFAULT__", "auth": "people", "privatekey": "old.key", "certificate": "old.crt"}
        hosted |= {"new_privatekey": "new.key", "new_certificate": "new.crt"}
        self.write("saml20-idp-hosted", "metadata", {"https://idp.north.example/idp": hosted})

    def write(self, name, variable, value):
        (self.folder / f"{name}.json").write_text(json.dumps(value))
        source = f"<?php ${variable} = json_decode(file_get_contents(__DIR__ . '/{name}.json'), true);"
        (self.folder / f"{name}.php").write_text(source)

    def command(self):
        roots = [root for place in _PLACES if (root := place / "usr/share/simplesamlphp/www").is_dir()]
        assert roots, "SimpleSAMLphp is not installed. .ci/programs fetches it."
        php = [program("php"), "-S", f"127.0.0.1:{self.port}", "-t", roots[0]]
        # PHP crashes with the allocator that CI preloads.
        return ["env", "-u", "LD_PRELOAD", f"SIMPLESAMLPHP_CONFIG_DIR={self.folder}", *php]

    def probe(self):
        requests.get(self.metadata_url, timeout=30)

    def register(self, metadata, **options):
        """Take on a service provider, from its metadata."""
        document = etree.fromstring(metadata)
        entry = {
            "AssertionConsumerService": document.find(".//{*}AssertionConsumerService").get("Location"),
            "certData": "".join(
                document.findtext(".//{*}KeyDescriptor[@use='encryption']//{*}X509Certificate").split()
            ),
        }
        self.write("saml20-sp-remote", "metadata", {document.get("entityID"): entry | options})

    def sign_in(self, url, name):
        """The URL and the fields of the form with which it sends the person back."""
        with requests.Session() as session:
            page = session.get(url, timeout=30)
            fields = dict(html.fromstring(page.text).forms[0].fields) | {"username": name, "password": "secret"}
            form = html.fromstring(session.post(page.url.partition("?")[0], fields, timeout=30).text).forms[0]
        return form.action, {name: value for name, value in form.fields.items() if value}
