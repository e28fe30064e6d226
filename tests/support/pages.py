"""Reads pages as a person does, and runs the jobs that they leave."""

import csv
import io

from lxml import html

from reports.core.jobs import run_job
from reports.models import Job
from reports.usage.access import Scope


def usage_url(world, name, *args, of="north"):
    return Scope(world.platform, getattr(world, of) if of else None).url(name, *args)


def _text(element):
    return " ".join(element.text_content().split())


def page_text(response):
    return _text(html.fromstring(response.text).get_element_by_id("main"))


def table_rows(response, caption):
    """The body of the table with this caption. A row's heading is given without the hint under it."""
    (table,) = html.fromstring(response.text).xpath("//table[caption=$caption]", caption=caption)
    for hint in table.find_class("hint"):
        hint.drop_tree()
    return [[_text(cell) for cell in row] for row in table.xpath("tbody/tr")]


def tiles(response):
    """Each tile's label, with its value and hint."""
    found = [[_text(part) for part in tile] for tile in html.fromstring(response.text).find_class("stat")]
    return {label: rest for label, *rest in found}


def csv_rows(content):
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def tsv_body(content):
    lines = content.decode("utf-8-sig").splitlines()
    start = next(n for n, line in enumerate(lines) if not line.strip()) + 1
    return list(csv.DictReader(lines[start:], delimiter="\t"))


def run_jobs():
    for job in Job.objects.filter(state=Job.State.WAITING):
        run_job(job.pk)
        job.refresh_from_db()
        assert job.state == Job.State.DONE, job.error
