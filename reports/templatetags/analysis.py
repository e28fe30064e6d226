"""How factors and money are written. A template needs `{% load analysis %}`."""

from collections.abc import Sequence
from decimal import Decimal

from django import template
from django.utils.http import urlencode

from reports.usage_factor.ranking import Factor
from reports.usage_factor.variants import Variant

register = template.Library()


@register.filter
def money(amount: Decimal | None, currency: str) -> str:
    return "–" if amount is None else f"{amount:,.2f}\N{NO-BREAK SPACE}{currency}".strip()


@register.filter
def interval(factor: Factor) -> str:
    return "–" if factor.lower_95 is None else f"{factor.lower_95:,} to {factor.upper_95:,}"


@register.filter
def as_query(variant: Variant) -> str:
    return urlencode({"year": variant.year, "months": variant.months, "articles_only": variant.articles_only}).lower()


@register.filter
def with_marks(factors: Sequence[Factor]) -> list[tuple[Factor, dict[str, str]]]:
    """Each factor with the places of its dot and its interval's ends, on one scale from 0."""
    highest = max((factor.upper_95 or factor.usage_factor for factor in factors), default=0) or 1

    def places(factor: Factor) -> dict[str, str]:
        values = {"factor": factor.usage_factor, "lower": factor.lower_95, "upper": factor.upper_95}
        return {name: f"{4 + 92 * value / highest:.1f}%" for name, value in values.items() if value is not None}

    return [(factor, places(factor)) for factor in factors]
