"""Loads set-up files, all or nothing. The command, the pages and the API all come through here."""

import datetime as dt
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import dataclass, field
from pathlib import Path

from django.db import IntegrityError, transaction

from ingest import changes
from ingest.models.setup import ColumnMapping
from ingest.review import previewing
from ingest.setup import targets
from ingest.setup.importers import kinds, mappings
from ingest.setup.importers.platform_file import read_platform
from ingest.setup.plan.whole import Overtaken, Plan
from ingest.setup.records import Record, SetupFile, Values
from ingest.setup.summary import Summary, summarise
from reports.core.commands import find_platform
from reports.core.errors import UserError
from reports.core.storage import scratch
from reports.models import Provider

_ATTEMPTS = 3
_MOST_NAMES = 6
_RECORDS_A_REPORT = 10_000


@dataclass
class Load:
    files: Sequence[SetupFile] = ()
    platform_key: str | None = None
    effective: dt.date | None = None
    date_order: str = ""
    # The only provider whose data it may touch. None is for whoever has a shell.
    provider: Provider | None = None
    # What a form states, in place of files.
    settings: Values | None = None
    records: Sequence[Record] = ()
    progress: Callable[[float, str], None] = field(default=lambda fraction, message: None)
    atomic: Callable[[], AbstractContextManager[None]] = transaction.atomic

    def preview(self) -> Summary:
        return self._attempt(write=False)

    def run(self) -> Summary:
        """Writes nothing if the summary has refusals."""
        for _ in range(_ATTEMPTS - 1):
            try:
                return self._attempt(write=True)
            except (Overtaken, IntegrityError):
                continue  # Another load, or a count that makes entries from logs, came between.
        try:
            return self._attempt(write=True)
        except Overtaken:
            raise UserError("Other loads kept changing the set-up, so nothing was loaded. Try again.") from None

    def _attempt(self, *, write: bool) -> Summary:
        summary = self._pass(write=write, redate=False)
        if self.effective and not summary.refused and not summary.changes_something:
            # Values that are all stored already, sent again with a day, can only be meant to hold from that day.
            return self._pass(write=write, redate=True)
        return summary

    def _pass(self, *, write: bool, redate: bool) -> Summary:
        files = [SetupFile(file.path, file.name, file.kind) for file in self.files]
        files.sort(key=lambda file: kinds.KINDS.index(file.kind))
        with scratch() as folder:
            plan = self._start(files, folder, redate)
            if plan is None:
                return summarise(files, None)
            with closing(plan):
                self._read([file for file in files if file.kind != "platform"], plan)
                plan.add(self.records)
                plan.finish()
                summary = summarise([*files, *(record.file for record in self.records)], plan)
                if write and summary.changes_something and not summary.refused:
                    self.progress(0.8, "Saving")
                    with self.atomic(), changes.change(plan.platform, _described(files)):
                        plan.write()
                elif summary.changes_something and not summary.refused:
                    self._add_effect(summary, plan)
                return summary

    def _add_effect(self, summary: Summary, plan: Plan) -> None:
        moves = previewing.effect_of(transaction.atomic(plan.write), plan.platform.provider.pk or 0, self.progress)
        summary.moves = None if moves is None else [vars(move) for move in moves]

    def _start(self, files: list[SetupFile], folder: Path, redate: bool) -> Plan | None:
        """None if the platform's file is refused."""
        platform_files = [file for file in files if file.kind == "platform"]
        if len(platform_files) > 1:
            raise UserError("There is more than one platform.toml among these files. Load one platform at a time.")
        stated = self.settings
        if platform_files:
            try:
                stated = read_platform(platform_files[0])
                platform = targets.platform_of(stated, self.platform_key, self.provider)
            except UserError as error:
                platform_files[0].refuse("", error)
                return None
            stated = targets.with_defaults(stated, platform, platform_files[0])
        elif stated:
            platform = targets.platform_of(stated, self.platform_key, self.provider)
        elif self.provider:
            platform = targets.own_platform(self.provider, self.platform_key)
        else:
            platform = find_platform(self.platform_key)
        plan = Plan(platform, folder, self.effective, redate=redate)
        if stated:
            plan.settings.add({name: value for name, value in stated.items() if name not in ("id", "provider")})
        return plan

    def _read(self, files: list[SetupFile], plan: Plan) -> None:
        sizes = [file.path.stat().st_size for file in files]

        def records(file: SetupFile, done: int, size: int) -> Iterator[Record]:
            for count, record in enumerate(kinds.read(file, self.date_order), 1):
                if count % _RECORDS_A_REPORT == 0:
                    self.progress(0.8 * (done + size * file.fraction_read) / sum(sizes), f"Reading {file.name}")
                yield record

        kept = list(ColumnMapping.objects.filter(provider=plan.platform.provider.pk or 0))
        for number, file in enumerate(files):
            try:
                file.mapping = mappings.mapping_for(file.path, file.kind, kept)
                if not file.mapping:
                    file.near_miss = mappings.near_miss(file.path, [each for each in kept if each.kind == file.kind])
                plan.add(records(file, sum(sizes[:number]), sizes[number]))
            except UserError as error:
                file.refuse("", f"{error}; {file.near_miss}" if file.near_miss else error)


def _described(files: list[SetupFile]) -> str:
    names = list(dict.fromkeys(Path(file.name).name for file in files))
    more = f" and {len(names) - _MOST_NAMES:,} more" if len(names) > _MOST_NAMES else ""
    return f"Loaded {', '.join(names[:_MOST_NAMES])}{more}" if names else ""
