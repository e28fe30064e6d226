import datetime as dt

import pytest
from django.core.management import CommandError

from reports.models import Month


def refusal(site, *paths, **tables):
    """The message of a load that must fail."""
    with pytest.raises(CommandError) as caught:
        site.run("load", *paths) if paths else site.load(**tables)
    return str(caught.value)


def load_file(site, name, content, *flags):
    site.run("load", *flags, site.write(name, content))


def mark_published(site):
    """From here on, changes are dated. Quicker than counting a month."""
    Month.objects.create(platform=site.platform, start=dt.date(2020, 1, 1), state="closed")


def changes(entry):
    return [(str(change.date), change.access_type) for change in entry.access_changes.all()]


def snapshot(site):
    """All that the catalog holds, without primary keys."""
    platform = site.platform

    def rows(entries, *related):
        fields = [field.name for field in entries.model._meta.fields if not field.is_relation and field.name != "id"]
        return list(entries.order_by("key").values(*fields, *related))

    return {
        "databases": rows(platform.databases.all()),
        "titles": rows(platform.titles.all(), "subject__name"),
        "items": rows(platform.items.all(), "title__key", "version_of__key", "component_of__key"),
    }
