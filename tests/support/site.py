"""An installation that a test drives through the real commands, in the test's own process and database."""

import csv
import io
import itertools
import json

from django.core.management import call_command
from django.db.models import Sum

from reports.counter.vocabulary import METRICS
from reports.models import Institution, Platform, Usage
from tests.support.once import once

BROWSER = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0"

RULES = r"""
[[url_rules]]
pattern = '^/(?:pdf|full)/(?P<item>[^?]+)'
action = "request"

[[url_rules]]
pattern = '^/abs/(?P<item>[^?]+)'
action = "investigation"

[[url_rules]]
pattern = '^/book/(?P<title>[^/]+)/download'
action = "request"

[[url_rules]]
pattern = '^/book/(?P<title>[^/?]+)$'
action = "investigation"

[[url_rules]]
pattern = '^/search/(?P<database>[^/?]+)'
action = "search"
"""

TABLES = {
    "databases": """id,name,data_type
db1,First Collection,Database_Aggregated
db2,Second Collection,Database_Aggregated""",
    "titles": """id,name,data_type,online_issn,isbn,yop,databases
j1,River Studies,Journal,2000-0022,,,db1|db2
b1,Bridges,Book,,9781400000029,2020,db1
b2,Tunnels,Book,,9781400000036,2021,db1""",
    "items": """id,name,data_type,title_id,doi,publication_date,access_type
a1,Deltas,Article,j1,10.5555/a1,2024-05-01,Controlled
a2,Floods,Article,j1,10.5555/a2,2025-01-02,Open
c1,Arches,Book_Segment,b1,10.5555/c1,,
c2,Cables,Book_Segment,b1,10.5555/c2,,""",
    "institutions": """customer_id,name,ip_ranges,member_of,country,api_key
group,Library Group,,,,key-of-group
north,North University,192.0.2.0/24,group,GB,key-of-north
south,South College,198.51.100.0/24,group,FR,key-of-south""",
}


def line(url, time="15/Jan/2025:10:00:00", ip="192.0.2.5", *, status=200, agent=BROWSER, user="-", **more):
    """A line of a combined log. The default address is North University's."""
    method, size, zone = more.get("method", "GET"), more.get("size", 5120), more.get("zone", "+0000")
    return f'{ip} - {user} [{time} {zone}] "{method} {url} HTTP/1.1" {status} {size} "-" "{agent}"'


class Site:
    def __init__(self, folder):
        self.folder = folder
        self.key = "test"
        self._numbers = itertools.count()

    @property
    def platform(self):
        return Platform.objects.get(key=self.key)

    def institution(self, customer_id):
        return Institution.objects.get(provider=self.platform.provider, customer_id=customer_id)

    def run(self, command, *arguments):
        """Returns standard output, and keeps standard error in `messages`."""
        out, err = io.StringIO(), io.StringIO()
        try:
            call_command(command, *map(str, arguments), stdout=out, stderr=err)
        finally:
            self.messages = err.getvalue()
        return out.getvalue()

    def write(self, name, content):
        path = self.folder / str(next(self._numbers)) / name
        path.parent.mkdir(parents=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def set_up(self, toml="", *, rules=RULES, key="test", provider="Test Press", **tables):
        """Load a platform with TABLES. A keyword replaces a table, or with None leaves it out."""
        self.key = key
        head = f'id = "{key}"\nname = "Test Platform"\nprovider = "{provider}"\nhost_types = ["eJournal", "eBook"]\n'
        files = [self.write(f"{kind}.csv", text) for kind, text in {**TABLES, **tables}.items() if text]

        def load():
            self.run("load", self.write("platform.toml", f"{head}{toml}\n{rules}"), *files)
            return self.messages

        self.messages = load() if toml or tables or rules != RULES else once(head, load)
        return self

    def load(self, *flags, **tables):
        files = [self.write(f"{kind}.csv", text) for kind, text in tables.items()]
        self.run("load", "--platform", self.key, *flags, *files)

    def ingest(self, *lines, source="default"):
        """Count one file of log lines, or of events given as dicts, and return the summary, but for `warnings`."""
        text = "".join(f"{json.dumps(each) if isinstance(each, dict) else each}\n" for each in lines)
        path = self.write("events.jsonl" if isinstance(lines[0], dict) else "access.log", text)
        summary = json.loads(self.run("ingest", "--platform", self.key, "--source", source, "--json", path))
        self.warnings = summary.pop("warnings")
        return summary

    def publish(self, *months):
        self.run("publish", "--platform", self.key, *(months or ["2025-01"]))

    def usage(self, customer=None, *, month=None, release="5.1", **filters):
        """The stored totals that are not zero, of open months too. None is The World."""
        months = self.platform.months.select_related("version")
        if month:
            months = months.filter(start=f"{month}-01")
        rows = Usage.objects.of(months, customer and self.institution(customer), release=release).filter(**filters)
        totals = rows.aggregate(**{metric: Sum(metric.lower()) for metric in METRICS})
        return {metric: total for metric, total in totals.items() if total}

    def report(self, report_id, *flags, begin="2025-01", end=None):
        """The rows of a TSV report's body, as dicts."""
        path = self.write("report.tsv", "")
        dates = ["--begin-date", begin, "--end-date", end or begin]
        self.run("report", report_id, "--platform", self.key, *dates, "--output", path, *flags)
        body = path.read_text(encoding="utf-8-sig").split("\n")
        start = next(n for n, row in enumerate(body) if not row.strip()) + 1
        return list(csv.DictReader(body[start:], delimiter="\t"))
