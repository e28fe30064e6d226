"""Which Usage Factor and table a page or the API asks for, live or frozen."""

from typing import Any

from django.http import Http404, HttpResponse
from rest_framework import serializers

from reports.api.analysis import Analysis
from reports.formats.sheets import Sheet, SheetQuery
from reports.models.usage_factor import Edition, FrozenVariant
from reports.usage.parameters import Choice, Parameters, one_of, year_field
from reports.usage_factor import ufj1
from reports.usage_factor.ranking import Computation, Ranking
from reports.usage_factor.variants import WINDOWS, Variant, available

TABLES = {"journals": ufj1.COLUMNS, "items": ufj1.ITEM_COLUMNS}


class EditionQuery(SheetQuery):
    months = Choice(WINDOWS, required=False, help_text="By default 24, where that many are published.")
    articles_only = serializers.BooleanField(default=False)
    table = one_of(list(TABLES))


class FactorQuery(EditionQuery):
    year = year_field("By default the newest whose months are all published.")
    journal = serializers.CharField(required=False, help_text="With table=items: only the journal with this id.")


class LiveFactors(Analysis):
    query, tables = FactorQuery, TABLES

    @property
    def variant(self) -> Variant:
        periods = available(self.platform)
        year = self.asked["year"] or (periods[0].year if periods else self.platform.today().year - 1)
        longest = next((period.months for period in periods if period.year == year), WINDOWS[0])
        return Variant(year, self.asked["months"] or longest, self.asked["articles_only"])

    def sheet(self) -> Sheet:
        computation = Computation(self.platform, self.variant)
        if self.asked["table"] == "journals":
            return ufj1.report(computation.ranking())
        return ufj1.item_table(computation.ranking(), ufj1.item_rows(computation, self.asked["journal"] or ""))


def frozen_variant(edition: Edition, asked: dict[str, Any]) -> FrozenVariant:
    variants = list(edition.variants.defer("items"))
    for variant in variants:
        if (variant.months, variant.articles_only) == (asked["months"] or variants[0].months, asked["articles_only"]):
            return variant
    raise Http404


def frozen_download(edition: Edition, parameters: Parameters) -> HttpResponse:
    asked = EditionQuery.read(parameters)
    frozen = frozen_variant(edition, asked)
    ranking = Ranking.from_json(frozen.ranking)
    sheet = ufj1.report(ranking) if asked["table"] == "journals" else ufj1.item_table(ranking, frozen.items)
    return sheet.response(asked["format"])
