"""What a list takes from its URL."""

from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest


def page_of(request: HttpRequest, rows: Any, size: int = 50) -> "Page[Any]":
    """The page that `?page=` names, or the nearest one that exists."""
    return Paginator(rows, size).get_page(request.GET.get("page"))


def search_text(request: HttpRequest, name: str = "q") -> str:
    """Without NUL, which PostgreSQL cannot compare with."""
    return request.GET.get(name, "").replace("\0", "").strip()
