"""Where version 1.0.0 had these models. Programs may still import them from here."""

from reports.models.holdings import Holding
from reports.models.usage_factor import Edition, EditionReminder, FrozenVariant, ItemRequests

__all__ = ["Edition", "EditionReminder", "FrozenVariant", "Holding", "ItemRequests"]
