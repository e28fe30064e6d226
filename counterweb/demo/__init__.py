"""A made-up publisher, built by running generated logs and reports through the real pipeline."""

import datetime as dt
import itertools
import random
import shutil
from collections.abc import Callable
from pathlib import Path

from django.db import transaction
from django.db.models import Model
from django.urls import reverse

from counterweb.demo import names
from counterweb.demo.catalog import make_catalog, write_tables
from counterweb.demo.decisions import furnish
from counterweb.demo.old_service import OldService
from counterweb.demo.other_platform import add_other_platform
from counterweb.demo.readers_abroad import geoip_record
from counterweb.demo.records import add_records
from counterweb.demo.traffic import Traffic
from ingest import months
from ingest.imports.reading import ReportFile
from ingest.imports.uploading.batches import Batch
from ingest.intake import logs
from ingest.management import foreground
from ingest.models import Source
from ingest.models.report_uploads import FileOutcome, ReportUpload
from ingest.setup.importers import kinds
from ingest.setup.loading import Load
from reports.accounts.links import absolute, new_password
from reports.core import jobs, storage
from reports.core.errors import UserError
from reports.core.periods import add_months, days_of, months_between
from reports.models import Platform, Role, User

PLATFORM = "larkfield"
MONTHS = 36
IMPORTED_MONTHS = 12
_PEOPLE = {
    role: f"{role}@demo.example" for role in ("librarian", "manager", "partner", "analyst", "publisher", "staff")
}


def build(say: Callable[[str], None]) -> None:
    """Build the demo unless it is there, and tell how to sign in. The passwords are new each time."""
    if Platform.objects.exclude(key=PLATFORM).exists() and not Platform.objects.filter(key=PLATFORM).exists():
        raise UserError("This installation has real data. Give the demo a folder of its own with COUNTERWEB_DATA.")
    if not User.objects.filter(email=_PEOPLE["staff"]).exists():
        say(f"Building the demo: a year of reports is imported, and {MONTHS - IMPORTED_MONTHS} months are counted.")
        with jobs.foreground():
            _add_people(_build_platform())
    say(f"Sign in at {absolute(reverse('account_login'))}")
    for role, email in _PEOPLE.items():
        if user := User.objects.filter(email=email).first():
            say(f"  {role:<10} {email:<24} password {new_password(user)}")


def _build_platform() -> Platform:
    rng, today = random.Random(1), dt.date.today()
    first, last = add_months(today, -MONTHS), add_months(today, -1)
    catalog, switch = make_catalog(rng, today), add_months(first, IMPORTED_MONTHS)
    # Both services count the month of the switch, so that there is one to compare.
    old_service = OldService(catalog, months_between(first, switch))
    with storage.scratch() as folder:
        write_tables(catalog, folder)
        shutil.copy(Path(__file__).with_name("platform.toml"), folder)
        summary = Load(kinds.gather([folder]), records=[geoip_record()]).run()
        if summary.refused:
            raise UserError(f"The demo's set-up was refused: {summary.errors[0]}")
        platform = Platform.objects.get(key=PLATFORM)
        _store_logs(platform, Traffic(rng, catalog, today), old_service, today, folder)
    foreground.finish(platform, lambda message: None)
    months.publish(platform, switch, min(last, add_months(platform.today(), -1)))
    _import_reports(platform, old_service)
    add_other_platform(platform)
    furnish(platform)
    return platform


def _store_logs(platform: Platform, traffic: Traffic, old_service: OldService, today: dt.date, folder: Path) -> None:
    web = logs.find_source(platform, "web")
    assistant, _ = platform.sources.get_or_create(name="assistant", defaults={"schedule": Source.Schedule.OCCASIONAL})
    outside = {"schedule": Source.Schedule.OCCASIONAL, "outside_ai": True}
    service, _ = platform.sources.get_or_create(name=names.AI_SERVICE, defaults=outside)
    *imported, switch = old_service.months
    for day in itertools.chain(*map(days_of, imported)):
        old_service.count(day, traffic.day(day)[0])
    days = (switch + dt.timedelta(days=number) for number in range((today - switch).days))
    # A file for each year, and one for the month that is still open.
    for label, period in itertools.groupby(
        days, lambda day: f"{day:%Y-%m}" if day >= today.replace(day=1) else day.year
    ):
        dates = list(period)
        of_web, of_assistant = zip(*map(traffic.day, dates), strict=True)
        for day, lines in zip(dates, of_web, strict=True):
            if day.replace(day=1) == switch:
                old_service.count(day, lines)
        for source, name, by_day in (
            (web, f"access-{label}.log", of_web),
            (assistant, f"ai-{label}.jsonl", [lines for n, lines in enumerate(of_assistant) if n % 4]),
            (service, f"licensed-{label}.jsonl", of_assistant[::4]),
        ):
            if any(by_day):
                (folder / name).write_text("".join(f"{line}\n" for lines in by_day for line in lines))
                logs.store_log(source, folder / name, name)


def _import_reports(platform: Platform, old_service: OldService) -> None:
    upload = ReportUpload.objects.create(platform=platform, names="Tallyhouse", state=ReportUpload.State.DONE)
    with storage.scratch() as folder:
        old_service.write(folder)
        upload.notes = Batch(upload, preview=False).run([ReportFile(upload.names, folder)])
    upload.save()
    if refused := upload.outcomes.filter(state=FileOutcome.State.REFUSED).first():
        raise UserError(f"The demo's report {refused} was refused: {refused.findings[0]}")


@transaction.atomic
def _add_people(platform: Platform) -> None:
    institutions = platform.provider.institutions
    scopes: dict[str, dict[str, Model]] = {
        "librarian": {"institution": institutions.get(customer_id=next(iter(names.INSTITUTIONS)))},
        "manager": {"institution": institutions.get(customer_id=names.CONSORTIUM[0])},
        "partner": {"partner": platform.partners.get()},
        "analyst": {"provider": platform.provider},
        "publisher": {"provider": platform.provider},
    }
    for role, scope in scopes.items():
        Role.objects.create(user=User.objects.create_user(_PEOPLE[role], name=f"Demo {role}"), kind=role, **scope)
    add_records(platform)
    User.objects.create_superuser(_PEOPLE["staff"], name="Demo staff")
