"""Every institution's use and denials against the year before, with its renewal date, owner and last harvest."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db.models import Max
from rest_framework import serializers

from reports.api.analysis import Analysis
from reports.core.periods import add_months, timestamp
from reports.core.text_search import folded
from reports.customers.changes import Change, changes, like_months
from reports.formats.sheets import Columns, Sheet, SheetQuery, header_of
from reports.models import Credential, Membership
from reports.usage import measures
from reports.usage.access import Scope
from reports.usage.parameters import Parameters, PeriodQuery, one_of
from reports.usage.periods import Period

NO_OWNER = "-"
RENEWALS = {
    "any": "Any time",
    "this-quarter": "This quarter",
    "next-quarter": "Next quarter",
    "next-12-months": "In the next 12 months",
    "passed": "Date has passed",
    "no-date": "No date",
}
COUNTS = {"total": measures.REQUESTS, "unique": measures.UNIQUE_REQUESTS}
AI_COUNTS = {"total": measures.AI_CHUNKS, "unique": measures.AI_ITEMS}


def _columns(name: str) -> Columns:
    counts = ("", "_Months", "_Months_Compared", "_Compared", "_Year_Before", "_Change")
    return {**{name + ending: int for ending in counts}, f"{name}_Change_Percent": float}


COLUMNS: Columns = {
    "Institution_Name": str, "Customer_ID": str, "Ringgold": str, "Country_Code": str, "Consortium": bool,
    "Ended": str, "Renewal_Date": str, "Account_Owner": str, **_columns("Requests"), **_columns("Denials"),
    "Last_Harvest": str,
}  # fmt: skip


@dataclass(slots=True)
class Account:
    institution: Any  # The fields of _FIELDS. Thousands of model instances would take too long.
    is_consortium: bool
    requests: Change
    denials: Change
    last_harvest: dt.datetime | None

    def cells(self) -> list[object]:
        each = self.institution
        about = [each.name, each.customer_id, each.ringgold, each.country, self.is_consortium]
        terms = [str(each.ended_on or ""), str(each.renewal_date or ""), each.account_owner]
        harvested = timestamp(self.last_harvest) if self.last_harvest else ""
        return [*about, *terms, *self.requests.cells(), *self.denials.cells(), harvested]


_FIELDS = (
    "pk", "name", "customer_id", "ringgold", "country", "ended_on", "merged_into", "renewal_date", "account_owner",
)  # fmt: skip
# None comes last in either direction.
_SORTS: dict[str, Callable[[Account], Any]] = {
    "name": lambda each: folded(each.institution.name),
    "renewal": lambda each: each.institution.renewal_date,
    "owner": lambda each: each.institution.account_owner.casefold() or None,
    "requests": lambda each: each.requests.total,
    "change": lambda each: each.requests.difference,
    "percent": lambda each: each.requests.percent,
    "denials": lambda each: each.denials.total,
    "denials-change": lambda each: each.denials.difference,
    "harvest": lambda each: each.last_harvest.timestamp() if each.last_harvest else 0,
}


class AccountsQuery(PeriodQuery, SheetQuery):
    q = serializers.CharField(required=False, max_length=300, help_text="Words of a name, or an id.")
    owner = serializers.CharField(
        required=False, max_length=200, help_text=f"An account owner, or {NO_OWNER} for none."
    )
    renews = one_of(list(RENEWALS), "Quarters are those of the calendar year.")
    count = one_of(list(COUNTS), "Whether requests are Total_Item_Requests or Unique_Item_Requests.")
    access = one_of(("all", "controlled"), "Controlled leaves out open and free content.")
    sort = one_of(list(dict.fromkeys(["-requests", *_SORTS, *(f"-{key}" for key in _SORTS)])))


def renewal_days(choice: str, today: dt.date) -> tuple[dt.date, dt.date] | None:
    """The first and the last."""
    quarter, day = dt.date(today.year, today.month - (today.month - 1) % 3, 1), dt.timedelta(days=1)
    return {
        "this-quarter": (quarter, add_months(quarter, 3) - day),
        "next-quarter": (add_months(quarter, 3), add_months(quarter, 6) - day),
        "next-12-months": (today, add_months(today, 12) + (today.day - 2) * day),
        "passed": (dt.date.min, today - day),
    }.get(choice)


class Accounts(Analysis):
    query, tables = AccountsQuery, {"accounts": COLUMNS}

    def __init__(self, scope: Scope, parameters: Parameters, *, on_page: bool = False) -> None:
        super().__init__(scope, parameters)
        self.period = (Period.nearest if on_page else Period.of)(self.platform, self.asked["from"], self.asked["to"])
        self.measure = (AI_COUNTS if self.period.is_ai_only else COUNTS)[self.asked["count"]]
        self.renewal_days = renewal_days(self.asked["renews"], self.platform.today())

    @cached_property
    def institutions(self) -> list[Any]:
        return list(self.platform.provider.institutions.order_by().values_list(*_FIELDS, named=True))

    def owners(self) -> list[str]:
        """Each once, in whatever letter case it is written."""
        spellings = {each.account_owner.casefold(): each.account_owner for each in self.institutions}
        return [name for _, name in sorted(spellings.items()) if name]

    def rows(self) -> list[Account]:
        provider = self.platform.provider_id
        ids = [each.pk for each in self.institutions]
        only = {"access_type": "Controlled"} if self.asked["access"] == "controlled" else {}
        requests, denials = changes(self.period, self.measure, ids, **only), changes(self.period, measures.DENIALS, ids)
        consortia = set(Membership.objects.filter(consortium__provider=provider).values_list("consortium", flat=True))
        credentials = Credential.objects.filter(institution__provider=provider).order_by()
        harvests = dict(credentials.values_list("institution").annotate(Max("last_used_at")))
        accounts = (
            Account(each, each.pk in consortia, requests[each.pk], denials[each.pk], harvests.get(each.pk))
            for each in self.institutions
            if self._fits(each)
        )
        # One that was merged keeps its figures in closed months, and is listed while these months have some.
        listed = (each for each in accounts if not each.institution.merged_into or each.requests.has_use)
        return _sorted(sorted(listed, key=lambda each: (_SORTS["name"](each), each.institution.pk)), self.asked["sort"])

    def warnings(self) -> list[str]:
        found, alike, months = self.period.warnings(), len(like_months(self.period)), len(self.period.months)
        if months and not alike:
            found.append("Nothing is compared: none of these months is published in full for both years.")
        elif alike < months:
            found.append(f"Changes compare only the {alike} of these {months} months that are complete in both years.")
        if any(month.is_imported for month in self.period.with_year_before().months):
            found.append("Some months are imported. Each institution is compared in those that it has in full.")
        return found

    def sheet(self) -> Sheet:
        header = header_of("Accounts", self.period, None) | {"Warnings": self.warnings()}
        header["Requests"] = self.measure.counter_name + ", Controlled" * (self.asked["access"] == "controlled")
        chosen = ((name, self.asked[name]) for name in ("q", "owner", "renews"))
        header["Filters"] = [
            f"{name}={value}" for name, value in chosen if value and (name, value) != ("renews", "any")
        ]
        return Sheet("accounts", header, COLUMNS, map(Account.cells, self.rows()))

    def _fits(self, institution: Any) -> bool:
        date, text, owner = institution.renewal_date, self.asked["q"], self.asked["owner"]
        if self.renewal_days and not (date and self.renewal_days[0] <= date <= self.renewal_days[1]):
            return False
        if self.asked["renews"] == "no-date" and date:
            return False
        if owner and owner.casefold() != (institution.account_owner.casefold() or NO_OWNER):
            return False
        names = f"{institution.name} {institution.customer_id} {institution.ringgold}"
        return not text or all(word in folded(names) for word in folded(text).split())


def _sorted(accounts: list[Account], sort: str) -> list[Account]:
    key = _SORTS[sort.removeprefix("-")]
    known = sorted((each for each in accounts if key(each) is not None), key=key, reverse=sort.startswith("-"))
    return known + [each for each in accounts if key(each) is None]
