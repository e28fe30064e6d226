"""UFJ1 or its items, live or frozen, as the pages and the API ask for them."""

from django.http import Http404

from reports.formats.sheets import Sheet
from reports.models import Platform
from reports.models.usage_factor import Edition, FrozenVariant
from reports.usage import parameters
from reports.usage_factor import ufj1
from reports.usage_factor.parameters import chosen_variant, variant_of
from reports.usage_factor.ranking import Computation, Ranking

TABLES = ("journals", "items")


def live_sheet(platform: Platform, query: parameters.Parameters) -> Sheet:
    computation = Computation(platform, chosen_variant(query, platform))
    if parameters.choice(query, "table", TABLES) == "journals":
        return ufj1.report(computation.ranking())
    return ufj1.item_table(computation.ranking(), ufj1.item_rows(computation, query.get("journal", "")))


def frozen_variant(edition: Edition, query: parameters.Parameters) -> FrozenVariant:
    variants = list(edition.variants.defer("items"))
    wanted = variant_of(query, edition.year, variants[0].months)
    for variant in variants:
        if (variant.months, variant.articles_only) == (wanted.months, wanted.articles_only):
            return variant
    raise Http404


def frozen_sheet(edition: Edition, query: parameters.Parameters) -> Sheet:
    frozen = frozen_variant(edition, query)
    ranking = Ranking.from_json(frozen.ranking)
    if parameters.choice(query, "table", TABLES) == "journals":
        return ufj1.report(ranking)
    return ufj1.item_table(ranking, frozen.items)
