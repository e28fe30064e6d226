"""Gives DuckDB the platform's settings, rules and lists, and its provider's institutions."""

from collections.abc import Iterable

from ingest.counting.inputs import TARGET_FIELDS, distinct_terms
from ingest.counting.rule_terms import rule_columns, rule_terms
from ingest.counting.workspace import Counting
from ingest.duck import literal
from ingest.models import Override
from ingest.rules.url_rules import Rule
from reports.core.ip_ranges import parse_range
from reports.models import AddressRange, Membership

_DATED = {"valid_from": "DATE", "valid_until": "DATE"}
_SPAN = {"first": "VARCHAR", "last": "VARCHAR"}


def load(counting: Counting, extra_overrides: Iterable[Override]) -> None:
    platform, zone = counting.platform, literal(counting.platform.timezone)
    counting.terms.update(
        ojs_prefix=literal(f"{platform.key}:"),
        ai_metrics=str(platform.ai_metrics),
        attribute_by_ip_too=str(platform.attribute_by_ip_too),
        default_access_type=literal(platform.access_type),
        local_time="time" if platform.timezone == "UTC" else f"timezone({zone}, to_timestamp(epoch(time)))",
    )
    load_rules(counting, [Rule(**rule) for rule in platform.url_rules])
    _load_lists(counting, extra_overrides)
    _load_institutions(counting)


def load_rules(counting: Counting, rules: list[Rule]) -> None:
    keys = (*TARGET_FIELDS, *rule_columns(rules))
    counting.terms.update(rule_terms(rules), target_keys=", ".join(keys), **distinct_terms("target", keys, keys))
    columns = ("action", "search_type", "access_method", "data_type")
    counting.create(
        "rules",
        {"rule": "INTEGER", **{f"rule_{name}": "VARCHAR" for name in columns}},
        ((number, *(getattr(rule, name) for name in columns)) for number, rule in enumerate(rules, 1)),
    )


def _load_lists(counting: Counting, extra_overrides: Iterable[Override]) -> None:
    platform = counting.platform
    lists = {"excluded": platform.excluded_ips, "trusted": platform.trusted_proxies, "tdm": platform.tdm_ips}
    counting.create(
        "address_lists",
        {"list": "VARCHAR", **_SPAN},
        ((name, *span) for name, texts in lists.items() for text in texts for span in parse_range(text)),
    )
    counting.create("tdm_users", {"user_id": "VARCHAR"}, ((user,) for user in platform.tdm_users))
    columns = {"scope": "VARCHAR", "value": "VARCHAR", "action": "VARCHAR", "first_day": "DATE", "last_day": "DATE"}
    overrides = [*platform.overrides.all(), *extra_overrides]
    counting.create("overrides", columns, ([getattr(each, name) for name in columns] for each in overrides))


def _load_institutions(counting: Counting) -> None:
    provider = counting.platform.provider
    counting.copy(
        "institutions",
        {"id": "INTEGER", "customer_id": "VARCHAR", "identifiers": "VARCHAR", "country": "VARCHAR", "ended_on": "DATE"},
        provider.institutions.filter(merged_into=None),
    )
    counting.copy(
        "ranges",
        {"institution": "INTEGER", **_SPAN, **_DATED},
        AddressRange.objects.filter(institution__provider=provider),
    )
    counting.copy(
        "memberships",
        {"member": "INTEGER", "consortium": "INTEGER", **_DATED},
        Membership.objects.filter(
            member__provider=provider, consortium__provider=provider, consortium__merged_into=None
        ),
    )
