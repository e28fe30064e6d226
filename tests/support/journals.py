"""Journals with known requests, put straight into stored usage."""

import csv
import datetime as dt
import io

from reports.models import Item, Subject, Title


def publish_years(world, *years):
    for year in years:
        for month in range(1, 13):
            world.published(f"{year}-{month:02}")


def journal(world, key, subject="Geography", **fields):
    subject = Subject.objects.get_or_create(name=subject)[0] if subject else None
    fields = {"name": f"Journal {key}", "data_type": "Journal", **fields}
    return Title.objects.create(platform=world.platform, key=key, subject=subject, **fields)


def article(world, title, requests=0, *, month="2025-06", date="2025-03-01", **fields):
    key = f"item{Item.objects.count()}"
    fields = {"key": key, "name": key, "data_type": "Article", "article_type": "research", **fields}
    published = date and dt.date.fromisoformat(date)
    item = Item.objects.create(platform=world.platform, title=title, publication_date=published, **fields)
    if requests:
        world.use(month, item=item, total_item_requests=requests, unique_item_requests=1)
    return item


def journal_with(world, key, values, subject="Geography"):
    title = journal(world, key, subject)
    for requests in values:
        article(world, title, requests)
    return title


def tsv(text):
    """The header's rows, and the body as dicts."""
    lines = text.removeprefix("\ufeff").splitlines()
    gap = lines.index("")
    body = csv.DictReader(io.StringIO("\n".join(lines[gap + 1 :])), delimiter="\t")
    return [line.split("\t") for line in lines[:gap]], list(body)


def signed_in(client, user):
    client.force_login(user)
    return client
