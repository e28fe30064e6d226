"""URL rules for common platforms. A platform gets a copy of them, which it may edit."""

import copy

from ingest.rules.presets.journals import DOI_SITE, JANEWAY, SCIELO
from ingest.rules.presets.ojs import OJS
from ingest.rules.presets.parts import StoredRule
from ingest.rules.presets.repositories import DATAVERSE, DSPACE, EPRINTS
from reports.core.errors import UserError

PRESETS = {
    "ojs": OJS,
    "dspace": DSPACE,
    "eprints": EPRINTS,
    "dataverse": DATAVERSE,
    "janeway": JANEWAY,
    "scielo": SCIELO,
    "doi": DOI_SITE,
}


def preset_name(text: str) -> str:
    if (name := text.strip().lower()) not in PRESETS:
        raise UserError(f"{text!r} is no preset of URL rules. The presets are {', '.join(PRESETS)}.")
    return name


def preset_rules(name: str) -> list[StoredRule]:
    return copy.deepcopy(PRESETS[preset_name(name)].rules)
