"""A report's body, in a form that suits every format of both releases."""

from typing import Any, NamedTuple

# Metric, then the month's position in the period, to a count that is never zero.
Performance = dict[str, dict[int, int]]
# What describes a database, title or item: Name, and its columns by their tabular names. Blank ones are left out.
About = dict[str, Any]


class Component(NamedTuple):
    about: About
    data_type: str
    performance: Performance


class Group(NamedTuple):
    """The usage with one combination of attributes, in the order of the request's `breakdowns`."""

    attributes: tuple[str, ...]
    performance: Performance
    components: list[Component]


class ReportItem(NamedTuple):
    about: About
    parent: About
    groups: list[Group]

    @property
    def row_count(self) -> int:
        own = sum(len(group.performance) for group in self.groups)
        return own + sum(len(component.performance) for group in self.groups for component in group.components)
