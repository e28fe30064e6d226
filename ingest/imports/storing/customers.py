"""Finds the customer that a report's header, or one of its rows, names. A wrong guess would show another's usage."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from ingest.imports.reading import Header, Refusal
from reports.core import identifiers
from reports.core.errors import Doubt, UserError, shown
from reports.counter.vocabulary import WORLD_ID, WORLD_NAME
from reports.models import Institution, Provider

# None is The World.
Customer = Institution | None

# Ids in these namespaces are nobody's customer ids. Institutions have a field for the first three.
_PUBLIC = {"isni": identifiers.isni, "ror": identifiers.ror, "ringgold": identifiers.ringgold}
_OTHER_PUBLIC = ("isil", "oclc")


def name_of(customer: Customer) -> str:
    return customer.name if customer else WORLD_NAME


def _spelling(name: str) -> str:
    return " ".join(name.casefold().split())


class Customers:
    def __init__(self, provider: Provider) -> None:
        self._provider = provider
        self._by: dict[tuple[str, str], set[Customer]] = defaultdict(set)
        self._by["id", WORLD_ID].add(None)
        self._by["name", _spelling(WORLD_NAME)].add(None)
        for each in provider.institutions.all():
            self._by["id", each.customer_id].add(each)
            self._by["name", _spelling(each.name)].add(each)
            for alias in (each.customer_id, *each.identifiers):
                self._by["alias", alias.casefold()].add(each)
            for field in _PUBLIC:
                self._by[field, getattr(each, field).replace(" ", "")].add(each)

    def with_id(self, customer_id: str) -> Customer:
        if not (found := self._all("id", [customer_id])):
            raise UserError(f"{self._provider} has no institution with the customer id {shown(customer_id)}.")
        return found.pop()

    def of_header(self, header: Header) -> Customer:
        return self.find(header.institution_name, header.customer_id, header.institution_ids)

    def find(self, name: str, customer_id: str, ids: Iterable[str] = ()) -> Customer:
        """By customer id, else by a public identifier, else by name. Raises Refusal."""
        own, public = ([customer_id] if customer_id else []), {}
        for text in ids:
            namespace, _, value = text.partition(":")
            if clean := _PUBLIC.get(namespace.casefold()):
                with suppress(Doubt, UserError):
                    public[namespace.casefold()] = clean(value)
            elif namespace.casefold() not in _OTHER_PUBLIC:
                own.append(value or text)
        named = self._all("name", [_spelling(name)])
        by_public = {each for field, value in public.items() for each in self._all(field, [value])}
        by_id = self._all("id", own) or self._all("alias", [each.casefold() for each in (*own, *ids)])
        found = by_id or by_public or {each for each in named if not _contradicts(each, public)}
        if len(found) > 1:
            found = found & named or found
        # The old service's id for one library can be ours for another.
        if by_id and (others := by_public or named) and not _related(found, others | named):
            found |= others
        if len(found) == 1:
            return found.pop()
        said = ", ".join(map(shown, filter(None, (name, customer_id, *ids)))) or "which it does not name"
        if found:
            raise Refusal(f"its customer, {said}, could be {' or '.join(sorted(map(_with_id, found)))}")
        raise Refusal(f"its customer, {said}, is no institution of {self._provider}")

    def _all(self, kind: str, values: Iterable[str]) -> set[Customer]:
        return {each for value in values if value for each in self._by.get((kind, value), ())}


def _contradicts(customer: Customer, public: dict[str, str]) -> bool:
    return any(getattr(customer, field, "").replace(" ", "") not in ("", value) for field, value in public.items())


def _related(some: set[Customer], others: set[Customer]) -> bool:
    def ids(customers: set[Customer]) -> set[int | None]:
        return {(each.merged_into_id or each.pk) if each else None for each in customers}

    return not ids(some).isdisjoint(ids(others))


def _with_id(customer: Customer) -> str:
    return f"{name_of(customer)} ({customer.customer_id if customer else WORLD_ID})"
