"""Which Usage Factor a URL asks for."""

from reports.core.periods import YEARS
from reports.models import Platform
from reports.usage.parameters import Parameters, choice, flag, whole
from reports.usage_factor.variants import WINDOWS, Variant, available


def chosen_variant(parameters: Parameters, platform: Platform) -> Variant:
    """By default the newest year whose months are all published, over 24 months where it has them."""
    periods = available(platform)
    chosen = whole(parameters, "year", periods[0].year if periods else platform.today().year - 1, YEARS)
    longest = next((period.months for period in periods if period.year == chosen), WINDOWS[0])
    return variant_of(parameters, chosen, longest)


def variant_of(parameters: Parameters, year: int, longest: int) -> Variant:
    months = choice(parameters, "months", [str(longest), *(str(each) for each in WINDOWS if each != longest)])
    return Variant(year, int(months), flag(parameters, "articles_only"))
