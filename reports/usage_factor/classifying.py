"""Subjects and article types, set for many journals or items at once."""

from typing import Any

from django.db.models import QuerySet

from reports.models import Subject

# Our own broad fields. They are offered beside those that staff keep, and are stored once a journal has one.
STARTING_SUBJECTS = (
    "Agriculture and Food", "Anthropology and Archaeology", "Architecture and Planning", "Arts and Music", "Biology",
    "Business and Management", "Chemistry", "Computing", "Earth Sciences", "Economics", "Education", "Engineering",
    "Environment", "Geography", "History", "Language and Linguistics", "Law", "Library and Information Science",
    "Literature", "Materials", "Mathematics", "Media and Communication", "Medicine", "Multidisciplinary",
    "Nursing and Health Care", "Philosophy", "Physics", "Politics", "Psychology", "Religion", "Sociology",
    "Veterinary Science",
)  # fmt: skip


def subject_names() -> list[str]:
    names = {name.casefold(): name for name in (*STARTING_SUBJECTS, *Subject.objects.values_list("name", flat=True))}
    return [names[key] for key in sorted(names)]


def update(rows: QuerySet[Any], values: dict[str, Any]) -> int:
    """Set fields of journals or items, a subject by its name. No count depends on these, so nothing is recounted."""
    if "subject" in values:
        name = values["subject"]
        values = {**values, "subject": Subject.named([name])[name] if name else None}
    return rows.update(**values)
