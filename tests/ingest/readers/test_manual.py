import re
from pathlib import Path

import pytest

from ingest.readers.formats import FORMATS
from tests.ingest.readers.reading import read

FOLDER = Path(__file__).parents[3] / "docs" / "inputs"
MANUAL = "".join(
    (FOLDER / f"{name}.md").read_text(encoding="utf-8") for name in ("web-logs", "servers", "usage-logs", "events")
)
SAMPLES = [
    each for each in re.findall(r"```(?:text|json|csv)\n(.*?)```", MANUAL, re.DOTALL) if '"problems"' not in each
]


@pytest.mark.parametrize("sample", SAMPLES, ids=range(len(SAMPLES)))
def test_a_sample_of_the_manual_is_read(sample):
    assert set(read(sample).problems) - {"header"} == {None}


def test_the_manual_names_every_format():
    assert [each.name for each in FORMATS if f"`{each.name}`" not in MANUAL] == []
