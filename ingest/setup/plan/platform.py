"""A platform's settings."""

from collections.abc import Iterator

from ingest.counting import staleness
from ingest.intake.log_fields import read_affected_logs
from ingest.months.recounting import read_all_again
from ingest.rules.rule_doubts import rule_doubts
from ingest.setup.plan.drafts import Outcome, as_columns, stored_changes
from ingest.setup.plan.history import ALWAYS, Access, When
from ingest.setup.records import Values
from reports.core import jobs
from reports.core.errors import UserError
from reports.core.ip_ranges import check_new_range
from reports.counter.release5 import REPOSITORY_HOSTS
from reports.models import AccessChange, Platform

_COUNTED = {
    "timezone", "ai_metrics", "access_type", "changes", "unknown_items", "excluded_ips", "trusted_proxies", "tdm_ips",
    "tdm_users", "url_rules", "attribute_by_ip_too",
}  # fmt: skip


class PlatformPlan:
    def __init__(self, platform: Platform, when: When) -> None:
        self.platform, self.when = platform, when
        self.is_new = platform.pk is None
        self._own_changes = AccessChange.objects.filter(platform_id=platform.pk or 0, title=None, item=None)
        changes = stored_changes(self._own_changes, "platform").get(platform.pk, ())
        self.access = Access(platform.access_type, changes)
        self._earlier_log_fields = platform.log_fields
        self.differing: list[str] = []
        self.outcome = Outcome()
        self.warnings: list[str] = []

    def add(self, settings: Values) -> None:
        self.differing = [name for name, value in settings.items() if getattr(self.platform, name) != value]
        if "access_type" in settings:
            before, self.access = self.access, self.access.restated(settings["access_type"], self.when)
            if self.access.changes != before.changes:
                self.differing.append("changes")
        self.warnings = list(self._doubts(settings))
        for name, value in settings.items():
            setattr(self.platform, name, value)
        self.outcome.add(self.platform.key, as_columns(self.differing), new=self.is_new)

    def _doubts(self, settings: Values) -> Iterator[str]:
        """Of the values that are new, so that what is stored can always be loaded again."""
        for name in ("excluded_ips", "trusted_proxies", "tdm_ips"):
            for text in (each for each in settings.get(name, ()) if each not in getattr(self.platform, name)):
                try:
                    doubt = check_new_range(text, usual_prefix=8)
                except UserError as error:
                    raise UserError(f"{name}: {error}.") from error
                if doubt:
                    yield f"{name}: {doubt}."
        yield from rule_doubts(settings.get("url_rules", []), self.platform.url_rules)
        hosts = (self.platform.host_types, settings.get("host_types", self.platform.host_types))
        if len({set(REPOSITORY_HOSTS).isdisjoint(each) for each in hosts}) > 1 and self.when.since != ALWAYS:
            yield (
                "host_types: only a repository's Item Report of Release 5 has Other_Free_To_Read. Published months "
                "stay as they are. To correct one, unpublish it and publish it again."
            )

    def write(self) -> None:
        platform = self.platform
        if self.is_new:
            others = Platform.objects.filter(provider=platform.provider)
            if others.count() == 1:  # Its harvesters have had no need to name it.
                others.update(is_default=True)
            platform.save()
            return
        if "host_types" in self.differing:
            platform.months.all().keep_host_types()
        platform.save(update_fields=set(self.differing) - {"changes"})
        if "changes" in self.differing:
            self._own_changes.delete()
            AccessChange.objects.bulk_create(
                AccessChange(platform=platform, **c._asdict()) for c in self.access.changes
            )
        if "log_fields" in self.differing:
            read_affected_logs(platform, self._earlier_log_fields)
        if "timezone" in self.differing:
            read_all_again(platform, "The platform's time zone was changed.")
        if _COUNTED.intersection(self.differing):
            staleness.mark_period(platform, "The platform's counting settings were changed.")
        elif {"grace_days", "self_publishing"}.intersection(self.differing):
            jobs.enqueue("settle", platform)
