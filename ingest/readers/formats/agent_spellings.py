"""Log shippers leave a user agent as they found it: in quotes, or encoded. Robots' patterns need the plain text."""

import re
from dataclasses import replace

from ingest.readers import sql
from ingest.readers.layout import Layout, Sample

_DECODING_FORMATS = ("w3c", "cloudfront", "cloudfront_json", "akamai")
_QUOTED = re.compile(r'"\\"Mozilla/')
_ENCODED = re.compile(r"Mozilla(?:/|%2[Ff])\d\.\d(?:\+|%20)")


def undone(layout: Layout, sample: Sample) -> Layout:
    """The sample decides, so that an ordinary log costs no more."""
    if "user_agent" not in layout.fields or not layout.is_web_log:
        return layout
    browsers = [line for line in sample.records if "Mozilla" in line]

    def mostly(spelling: re.Pattern[str]) -> bool:
        return sum(bool(spelling.search(line)) for line in browsers) > 0.8 * len(browsers)

    if mostly(_QUOTED):
        plain = sql.agent("""trim(spelled_agent, '"')""")
    elif layout.name not in _DECODING_FORMATS and mostly(_ENCODED):
        decoded = sql.percent_decoded("replace(spelled_agent, '+', ' ')")
        plain = f"CASE WHEN contains(spelled_agent, ' ') THEN spelled_agent ELSE {decoded} END"
    else:
        return layout
    steps = [*layout.steps, {"spelled_agent": layout.fields["user_agent"]}]
    return replace(layout, steps=steps, fields={**layout.fields, "user_agent": plain})
