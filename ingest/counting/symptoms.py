"""What `steps/symptoms.sql` finds in a day's lines, and how much of it in a whole log makes a warning."""

import datetime as dt
import json
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from ingest.counting import log_rows, reasons
from ingest.counting.cloudflare import IS_CLOUDFLARE
from ingest.counting.workspace import Counting
from ingest.duck import literals
from ingest.models import Log, Symptom
from ingest.readers.formats.ojs import Ojs
from reports.models import Platform

# The lines of people who asked for content. A symptom's share is of these.
READER_REASONS = (reasons.COUNTED, "double_click", "unknown_item", "no_content")
ASSETS = "assets"  # Style sheets, scripts, images and fonts without a rule. They say nothing of lost usage.
BATCH = "batch:"  # Starts the kind of a symptom that a source's small logs of one day have together.
BATCH_READERS = f"{BATCH}readers"
_MOST_WITNESSES = 10
_SMALL_LOG = 20  # In readers' lines
_LEAST_SMALL_LOGS = 5


@dataclass(frozen=True)
class Diagnosis:
    """`text` may name {lines}, {share}, and {subject}, which is the commonest one."""

    kind: str
    text: str
    least_lines: int
    least_share: float
    least_witnesses: int = 0  # Of each subject
    subjects: int | None = None  # Only so many of the commonest count.
    topic: str = "readers"  # A log gets only the first warning of a topic, since the later ones would be its effects.


_LOG_THE_HEADER = "Have the server log X-Forwarded-For"
DIAGNOSES = (
    Diagnosis(
        "trusted_proxy_as_reader",
        "{share:.0%} of the readers' lines have no IP address but a trusted proxy's ({subject}), so those readers "
        f"merge and reach no library. {_LOG_THE_HEADER}, or name the field that has it as forwarded_for in log_fields. "
        "If this is no proxy, take it out of trusted_proxies.",
        least_lines=3,
        least_share=0.5,
    ),
    Diagnosis(
        "untrusted_proxy",
        "{share:.0%} of the readers' lines came through a proxy that is not trusted ({subject}), so its IP address "
        "counts in place of theirs in X-Forwarded-For. If it is your load balancer or CDN, add its ranges to "
        "trusted_proxies.",
        least_lines=10,
        least_share=0.8,
    ),
    Diagnosis(
        "cloudflare_address",
        "{share:.0%} of the readers' lines come from Cloudflare's IP addresses, such as {subject}, so those readers "
        f"reach no library. {_LOG_THE_HEADER} and add Cloudflare's ranges to trusted_proxies, or send "
        "Cloudflare's own log instead.",
        least_lines=10,
        least_share=0.8,
    ),
    Diagnosis(
        "private_address",
        "{share:.0%} of the readers' lines come from a private IP address ({subject}), which is probably a proxy's or "
        f"load balancer's. Those readers merge and reach no library. {_LOG_THE_HEADER}, and add the proxy to "
        "trusted_proxies.",
        least_lines=20,
        least_share=0.8,
        subjects=4,
    ),
    Diagnosis(
        "one_address",
        "One IP address ({subject}) is behind {share:.0%} of the readers' lines, with many browsers or user ids. It is "
        f"probably a proxy's, so readers merge and reach no library, or the wrong one. {_LOG_THE_HEADER} and add the "
        "proxy to trusted_proxies, or name the right field as ip in log_fields.",
        least_lines=10,
        least_share=0.8,
        least_witnesses=6,
        subjects=1,
    ),
    Diagnosis(
        "few_addresses",
        "A few IP addresses that no institution has, such as {subject}, are behind {share:.0%} of the readers' lines, "
        "each with many browsers or user ids. They are probably proxies', so readers merge and reach no library. "
        f"{_LOG_THE_HEADER} and add the proxies to trusted_proxies, or name the right field as ip in log_fields.",
        least_lines=20,
        least_share=0.8,
        least_witnesses=6,
        subjects=4,
    ),
    Diagnosis(
        "one_identity",
        "One user id, cookie or session id, or a few, stand behind {share:.0%} of the readers' lines, each from many "
        "IP addresses, so those readers merge. The field probably holds something else, such as a proxy's login or a "
        "server's name. Give the log's LogFormat, or name the right field in log_fields.",
        least_lines=10,
        least_share=0.8,
        least_witnesses=6,
        subjects=4,
    ),
    Diagnosis(
        "embedded_files",
        "Readers loaded several files of one galley, such as those under {subject}, and the log cannot tell the full "
        "text from its figures, audio and video. Files that load within 30 seconds count once, but later ones count "
        "as further requests. Have the server log the content type, in the LogFormat that the page URL rules gives.",
        least_lines=2,
        least_share=0,
        topic="embedded files",
    ),
    Diagnosis(
        "unknown_chapter",
        "The catalog lacks chapters such as {subject}, and their usage is held. OMP gives a chapter a new id with each "
        "version of its book, while its landing page keeps the first. Add the new name to the chapter's aliases.",
        least_lines=1,
        least_share=0,
        topic="chapters",
    ),
    Diagnosis(
        "doubtful_ojs_id",
        "OJS's institution id {subject} fits several institutions, and then counts for none, or may be that of "
        "another of your OJS platforms. OJS's ids belong to one platform. In each institution's identifiers, write "
        "the platform's id before the number, as in my_platform:{subject}.",
        least_lines=1,
        least_share=0,
        topic="institutions",
    ),
)


def find(counting: Counting) -> list[tuple[Any, ...]]:
    counting.terms.update(reader_reasons=literals(READER_REASONS), most_witnesses=str(_MOST_WITNESSES))
    counting.terms.update(
        small_log=str(_SMALL_LOG), least_small_logs=str(_LEAST_SMALL_LOGS), is_cloudflare=IS_CLOUDFLARE
    )
    counting.run("symptoms")
    found = f"SELECT * REPLACE (abs(log) AS log, if(log < 0, '{BATCH}' || kind, kind) AS kind) FROM symptoms"
    return counting.rows(found) + _of_presets(counting)


def _of_presets(counting: Counting) -> list[tuple[Any, ...]]:
    """Most platforms are spared the step."""
    has_bare_ids = bool(counting.rows("FROM bare_ojs_ids LIMIT 1"))
    candidates = "SELECT 1 FROM targets WHERE click_name IS NOT NULL OR contains(item_name, '/chapter/') LIMIT 1"
    if not has_bare_ids and not counting.rows(candidates):
        return []
    others = counting.platform.provider.platforms.exclude(pk=counting.platform.pk)
    shared = has_bare_ids and others.filter(logs__parts__log_format=Ojs.names[0]).exists()
    counting.terms["other_ojs_platform"] = str(shared)
    counting.run("preset_symptoms")
    return counting.rows("FROM preset_symptoms")


def store(platform: Platform, days: Collection[dt.date], found: list[tuple[Any, ...]]) -> set[dt.date]:
    """In the transaction that stores the count of these days. Returns those whose symptoms changed."""
    least = {each.kind: each.least_lines for each in DIAGNOSES}
    sizes = dict(Log.objects.filter(platform=platform, parts__days__day__in=days).values_list("pk", "lines").distinct())
    rows = (
        (log, day, kind, (subject or "")[:100], lines, json.dumps(witnesses))
        for log, day, kind, subject, lines, witnesses in found
        if sizes.get(log, 0) >= least.get(kind, 1)
    )
    return log_rows.replace(Symptom, ("kind", "subject", "lines", "witnesses"), platform, days, rows)
