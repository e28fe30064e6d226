"""The usage event logs of Open Journal Systems. The item is the submission's id, and times are the server's own."""

import re

from ingest.readers import sql
from ingest.readers.formats import json_lines
from ingest.readers.layout import Check, Format, Layout, Sample

# The assocType of a galley's file, and of the full text as JATS. A journal's or an issue's page has no submission.
_FULL_TEXT = "'515', '262'"

_KEYS = (
    "time", "ip", "userAgent", "canonicalUrl", "assocType", "submissionId", "chapterId", "country", "institutionIds",
)  # fmt: skip

# With disable_path_info, these stand where a route has its slashes.
QUERY_PARTS = r"[?&](?:page|op|path(?:\[\d*\]|%5[Bb]\d*%5[Dd]))="
_OLD_SHAPE = re.compile(r'\S+ \S+ \S+ "\d{4}-\d\d-\d\d \d\d:\d\d:\d\d" \S+ \d{3} "')
_OLD_URL = r"/(?:article|preprint)/(view|download|viewFile|downloadSuppFile)/([^/?&]+)(?:/version/\d+)?(/[^/?])?"


class Ojs(Format):
    names = ("ojs",)
    label = "OJS 3.4 or later"

    def score(self, sample: Sample) -> int:
        return sum(1 for each in sample.objects if "assocType" in each)

    def layout(self, sample: Sample) -> Layout:
        fields = {
            "time": sql.iso_time('"time"'),
            "ip": sql.given("ip"),
            "user_agent": sql.agent("userAgent"),
            "url": sql.given("canonicalUrl"),
            # Without its chapter, a download from OMP would be one of the whole book.
            "item": "submissionId || coalesce('/chapter/' || chapterId, '')",
            # As in OJS's own reports, the article's page and its supplementary files are investigations.
            "action": f"""CASE WHEN submissionId IS NULL THEN NULL WHEN assocType IN ({_FULL_TEXT}) THEN 'request'
                ELSE 'investigation' END""",
            "country": sql.country("country"),
            "customer_id": f"CASE WHEN institutionIds <> '[]' THEN {sql.listed('institutionIds')} END",
        }
        lacking = Check(
            "assocType IS NULL OR coalesce(submissionId, event_url) IS NULL", "bad_event", "It lacks its type or URL."
        )
        return Layout(self.name, fields, json_lines.steps({key: [key] for key in _KEYS}), [*json_lines.CHECKS, lacking])


class OldOjs(Format):
    """ip class user "time" url status "user agent" """

    names = ("ojs_3.3",)
    label = "OJS 3.3 or earlier"

    def score(self, sample: Sample) -> int:
        return sample.matching(_OLD_SHAPE)

    def layout(self, sample: Sample) -> Layout:
        steps = [
            {"piece": """string_split(rtrim(text), '"')"""},
            {"who": "string_split(piece[1], ' ')", "what": "string_split(piece[3], ' ')"},
            {"route": f"regexp_replace(what[2], '{QUERY_PARTS}', '/', 'g')"},
            {"article": f"regexp_extract(route, '{_OLD_URL}', ['operation', 'id', 'galley'])"},
        ]
        fields = {
            "time": sql.iso_time("piece[2]"),
            "ip": sql.given("who[1]"),
            "user_id": sql.given("who[3]"),
            "url": "what[2]",
            "status": sql.status("what[3]"),
            "user_agent": sql.agent("""array_to_string(piece[4:-2], '"')"""),
            "item": "nullif(article.id, '')",
            "action": """CASE WHEN article.id = '' THEN NULL WHEN article.operation = 'downloadSuppFile'
                OR (article.operation = 'view' AND article.galley = '') THEN 'investigation' ELSE 'request' END""",
        }
        misfit = "len(piece) < 5 OR piece[-1] <> '' OR len(who) <> 4 OR len(what) <> 4 OR event_status IS NULL"
        return Layout(self.name, fields, steps, [Check(misfit, "malformed", "It does not have OJS's seven fields.")])
