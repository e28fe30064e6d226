"""A partner for a World, and the words that partners and analysts must never see."""

import html
import io
import re
import zipfile
from urllib.parse import urlsplit

from auditlog.context import disable_auditlog
from django.urls import resolve

from reports.models import Item, Title
from tests.support.world import person

KEY = "key-of-society"
NOT_FOR_PARTNERS = (
    "River Studies", "Deltas", "North University", "South College", "Library Group", "Far Institute", "key-of-north",
)  # fmt: skip
NOT_FOR_ANALYSTS = ("key-of-north", KEY, "access.log", "user:")


def add_partner(world):
    """Its journal is Lake Letters, with one request. `world.partner` is one of its people."""
    with disable_auditlog():
        ours = {"platform": world.platform}
        title = Title.objects.create(
            **ours, key="j9", name="Lake Letters", data_type="Journal", publisher="Lake Society", databases=["db1"]
        )
        world.partner_item = Item.objects.create(
            **ours, key="a9", name="Ripples", data_type="Article", title=title, yop=2024, doi="10.5555/a9"
        )
        partner = world.platform.partners.create(key="society", name="Lake Society", publishers=["Lake Society"])
        partner.issue_key(KEY)
        world.partner = person("partner", "partner", partner=partner)
    once = dict.fromkeys(["total_item_investigations", "total_item_requests"], 1)
    once |= dict.fromkeys(["unique_item_investigations", "unique_item_requests"], 1)
    world.use(item=world.partner_item, audiences=[None], country="FR", **once)
    return partner


def text_of(response):
    """With its headers, and what is packed in a workbook or an archive."""
    content = response.getvalue()
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            content = b"".join(map(archive.read, archive.namelist()))
    return f"{response.headers} {content.decode(errors='replace')}"


def found(response, words):
    text = text_of(response)
    return {word for word in words if word in text}


def broken_links(client, start):
    """Follows one link of each route from `start`, and returns those that are refused."""
    waiting, seen, broken = [start], set(), []
    while waiting:
        response = client.get(url := waiting.pop(), follow=True)
        if response.status_code != 200:
            broken.append(url)
        elif "text/html" in response["Content-Type"]:
            for link in map(html.unescape, re.findall(r'<a [^>]*href="(/(?:usage|manage)/[^"]*)"', response.text)):
                if (route := resolve(urlsplit(link).path).url_name) not in seen:
                    seen.add(route)
                    waiting.append(link)
    assert len(seen) > 5
    return broken
