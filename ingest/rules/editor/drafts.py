"""The rules as they stand on the page. A draft lives only in the form, so nothing changes until it is saved."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from ingest import changes
from ingest.counting import staleness
from ingest.rules.editor.forms import RuleForm, as_typed
from ingest.rules.presets.copies import with_preset
from ingest.rules.url_rules import MOST_RULES
from reports.core.errors import UserError
from reports.models import Platform


def version_of(rules: list[dict[str, Any]]) -> str:
    return hashlib.sha256(json.dumps(rules, sort_keys=True).encode()).hexdigest()


class Draft:
    def __init__(self, rows: list[dict[str, str]]) -> None:
        self.rows = rows

    @classmethod
    def stored(cls, platform: Platform) -> "Draft":
        return cls([as_typed(rule) for rule in platform.url_rules])

    @classmethod
    def posted(cls, data: Mapping[str, Any]) -> "Draft":
        places = (place for place in range(MOST_RULES) if f"{place}-pattern" in data)
        return cls([{name: data.get(f"{place}-{name}", "") for name in RuleForm.base_fields} for place in places])

    def edit(self, command: str, preset: str) -> int | None:
        """Carry out a button's command, such as `up-3`. Returns the place of the rule that is to have the focus."""
        verb, _, number = command.partition("-")
        place = next((place for place in range(len(self.rows)) if str(place) == number), None)
        if verb == "add":
            return self._extend([{"action": "request"}])
        if verb == "preset":
            return self._add_preset(preset)
        if place is None or verb not in ("up", "down", "remove"):
            return None
        row = self.rows.pop(place)
        if verb == "remove":
            return min(place, len(self.rows) - 1)
        place = max(place - 1, 0) if verb == "up" else min(place + 1, len(self.rows))
        self.rows.insert(place, row)
        return place

    def forms(self, focus: int | None) -> list[RuleForm]:
        forms = []
        for place, row in enumerate(self.rows):
            forms.append(RuleForm({f"{place}-{name}": value for name, value in row.items()}, prefix=str(place)))
            forms[-1].fields["pattern"].widget.attrs["autofocus"] = place == focus
        return forms

    def drop_empty(self) -> None:
        self.rows = [row for row in self.rows if row.get("pattern", "").strip()]

    def _add_preset(self, name: str) -> int | None:
        self.drop_empty()
        forms = self.forms(None)
        if not all(form.is_valid() for form in forms):
            raise UserError("The preset is not added. Mend the faulty rule first.")
        before = [form.rule() for form in forms]
        after = with_preset(before, name)
        _check_number(len(after))
        self.rows = [as_typed(rule) for rule in after]
        return next((place for place, rule in enumerate(after) if rule not in before), None)

    def _extend(self, rows: list[dict[str, str]]) -> int:
        _check_number(len(self.rows) + len(rows))
        self.rows += rows
        return len(self.rows) - len(rows)


def _check_number(rules: int) -> None:
    if rules > MOST_RULES:
        raise UserError(f"A platform has at most {MOST_RULES} rules.")


def save(platform: Platform, rules: list[dict[str, Any]], version: str) -> bool:
    """Whether that changed them. `version` is that of the rules from which the draft was made."""
    with changes.change(platform, "Changed the URL rules"):
        platform = Platform.objects.select_for_update().get(pk=platform.pk)
        if rules == platform.url_rules:
            return False
        if version != version_of(platform.url_rules):
            raise UserError(
                "The rules were changed by someone else while you edited them. Look at theirs in another tab. "
                "If you save again, yours replace them."
            )
        platform.url_rules = rules
        platform.save(update_fields=["url_rules"])
        staleness.mark_period(platform, "The platform's URL rules were changed.")
    return True
