"""Runs the audit in this process, on its database and storage."""

import functools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from django.core.management import CommandError

from ingest.audit import general, routes
from ingest.audit.cases import Case, Figure
from ingest.audit.installation import AuditPlatform, Unreadable
from ingest.audit.layouts import LAYOUTS
from ingest.audit.plan import FORMAT_TEST, ROUTE_TEST, VIEW_TEST, cases_of, is_chosen
from ingest.audit.report_reader import FORMATS, Row, read_rows, select
from ingest.audit.results import Finding, Outcome, check
from ingest.audit.setup_files import Account
from reports.core.periods import months_between

# A report that is refused or malformed fails its own test, and the others go on.
UNREADABLE = (Unreadable, CommandError, LookupError, ValueError, TypeError)


def run_audit(folder: Path, releases: Sequence[str], tests: Sequence[str], say: Callable[[str], None]) -> list[Outcome]:
    chosen = [(release, case) for release in releases for case in cases_of(release, tests)]
    platform = AuditPlatform(folder)
    say(f"Counting the logs of {len(chosen) + 1} test accounts")
    sampler, *accounts = platform.seed([general.SAMPLER, *(case for _, case in chosen)])
    outcomes: list[Outcome] = []
    for release in releases:
        say(f"Reading the reports of Release {release}")
        outcomes += _general_outcomes(platform, release, sampler, tests)
        for (its_release, case), account in zip(chosen, accounts, strict=True):
            if its_release == release:
                outcomes.append(_outcome(platform, release, case, account))
    return outcomes


def _outcome(platform: AuditPlatform, release: str, case: Case, account: Account) -> Outcome:
    @functools.cache
    def rows(report_id: str, file_format: str) -> list[Row]:
        parameters = LAYOUTS[release][report_id].parameters
        return read_rows(file_format, platform.report(account, release, report_id, file_format, **parameters))

    findings = [_measure(figure, rows) for figure in case.figures]
    return Outcome(release, case.test, case.variant, [str(step) for step in case.steps], findings)


def _measure(figure: Figure, rows: Callable[[str, str], list[Row]]) -> Finding:
    finding = Finding(", ".join(figure.reports), str(figure), figure.expected, {})
    where = {**figure.where, "Metric_Type": figure.metric}
    for report_id in figure.reports:
        for file_format, name in FORMATS.items():
            place = f"{report_id} {name}"
            try:
                finding.reported[place] = sum(count for _, count in select(rows(report_id, file_format), where))
            except UNREADABLE as error:
                finding.reported[place] = None
                finding.faults.append(f"{place} cannot be read: {error!r}")
    return finding


def _general_outcomes(platform: AuditPlatform, release: str, account: Account, tests: Sequence[str]) -> list[Outcome]:
    layouts, months = LAYOUTS[release], months_between(platform.first_month, platform.month)

    @functools.cache
    def files(report_id: str) -> general.Files:
        parameters = {**layouts[report_id].parameters, "begin_date": f"{months[0]:%Y-%m}"}
        return {each: platform.report(account, release, report_id, each, **parameters) for each in FORMATS}

    def format_faults(report_id: str) -> Iterator[str]:
        yield from general.format_faults(release, report_id, files(report_id), months)

    def view_faults(view_id: str) -> Iterator[str]:
        for each, name in FORMATS.items():
            view, full = (read_rows(each, files(report_id)[each]) for report_id in (view_id, view_id[:2]))
            yield from (f"{name}: {fault}" for fault in general.view_faults(release, view_id, view, full))

    plan = [
        (
            FORMAT_TEST[release],
            "Read all 16 reports for three months in each format, the full reports with every attribute",
            [(report_id, "layout, identifiers and totals", format_faults(report_id)) for report_id in layouts],
        ),
        (
            ROUTE_TEST[release],
            "Call each route of the COUNTER API, and send it faulty requests",
            [("API", subject, faults(platform, release, account)) for subject, faults in routes.CHECKS.items()],
        ),
        (
            VIEW_TEST,
            "Filter and add up each full report, and compare it row by row with its Standard Views",
            [(each, f"agreement with {each[:2]}", view_faults(each)) for each in layouts if "_" in each],
        ),
    ]
    return [
        Outcome(release, test, "", [step], [check(where, what, _listed(faults)) for where, what, faults in checks])
        for test, step, checks in plan
        if is_chosen(test, tests)
    ]


def _listed(faults: Iterator[str]) -> list[str]:
    try:
        return list(faults)
    except UNREADABLE as error:
        return [f"It cannot be read: {error!r}"]
