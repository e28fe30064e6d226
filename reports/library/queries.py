"""The parameters of a library's analyses, on a page or in the API, and the analysis that they ask for."""

from typing import Any

from rest_framework import serializers

from reports.core.periods import add_months
from reports.formats.sheets import SheetQuery
from reports.library.costs import CostPerUse
from reports.library.renewal import LITTLE_USE, TABLES, Renewal
from reports.library.surveys import RELEASES, Survey
from reports.usage.access import Scope
from reports.usage.parameters import one_of, whole_number, year_field
from reports.usage.periods import newest_month


class CostsQuery(SheetQuery):
    year = year_field()


class RenewalQuery(SheetQuery):
    year = year_field()
    table = one_of(list(TABLES))
    most = whole_number(range(1_000_001), default=LITTLE_USE, help_text="The most uses that are little use.")


class SurveyQuery(SheetQuery):
    year = year_field("The year in which the fiscal year ends. By default the newest whose last month is published.")
    first_month = whole_number(range(1, 13), default=7, help_text="The month in which it begins.")
    open_access = serializers.BooleanField(default=True, help_text="Whether open access e-serials count.")
    release = one_of(RELEASES)


def costs(scope: Scope, asked: dict[str, Any]) -> CostPerUse:
    return CostPerUse(scope.platform, scope.require_own(), asked["year"] or newest_month(scope.platform).year)


def renewal(scope: Scope, asked: dict[str, Any]) -> Renewal:
    return Renewal(scope, asked["year"] or newest_month(scope.platform).year, asked["most"])


def survey(scope: Scope, asked: dict[str, Any]) -> Survey:
    platform, first_month = scope.platform, asked["first_month"]
    last_month = (first_month - 2) % 12 + 1
    year = asked["year"] or add_months(newest_month(platform), 1 - last_month).year
    return Survey(platform, scope.require_institution(), year, first_month, asked["open_access"], asked["release"])
