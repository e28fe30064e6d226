import pytest

from ingest.imports.reading import Refusal
from tests.support.report_files import read_all, write


@pytest.fixture
def read(tmp_path):
    """The one report in some content, with its rows."""

    def read(content):
        [found] = read_all(write(tmp_path / "report", content))
        return found

    return read


@pytest.fixture
def refusal(read):
    def refusal(content):
        with pytest.raises(Refusal) as caught:
            read(content)
        return str(caught.value)

    return refusal
