import gzip
import io
import json
import tarfile
import zipfile

import pytest

from ingest.imports.reading import NoReport, Refusal, report_files
from tests.support.report_files import read_all, tsv, write


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def found_in(path):
    with report_files(path, path.name) as files:
        return [str(each) if isinstance(each, Refusal) else (each.name, each.path.read_bytes()) for each in files]


def test_folders_and_archives_give_their_files_as_they_were(tmp_path):
    text, book = tsv().encode(), zipped({"xl/workbook.xml": "<workbook/>"})
    (folder := tmp_path / "old").mkdir()
    write(folder / "a.tsv.gz", gzip.compress(text))
    write(folder / "b.xlsx", book)
    write(folder / "c.zip", zipped({"../n.xlsx": book, "__MACOSX/._n": "x", "in.zip": zipped({"s.tsv": text})}))
    write(folder / ".DS_Store", "x")
    assert found_in(folder) == [
        ("old/a.tsv.gz", text),
        ("old/b.xlsx", book),
        ("old/c.zip/../n.xlsx", book),
        ("old/c.zip/s.tsv", text),
    ]


def test_a_damaged_member_costs_only_itself(tmp_path):
    good, bad = found_in(write(tmp_path / "all.zip", zipped({"a.gz": gzip.compress(b"a" * 999)[:-9], "b": "b"})))
    assert good == ("all.zip/b", b"b") and "a.gz is corrupt or cut short" in bad


def test_an_archive_that_is_cut_short_gives_nothing(tmp_path):
    with tarfile.open(tmp_path / "all.tgz", "w:gz") as archive:
        archive.add(write(tmp_path / "a.tsv", tsv()), "a.tsv")
    [said] = found_in(write(tmp_path / "cut.tgz", (tmp_path / "all.tgz").read_bytes()[:-6]))
    assert "cut short" in said
    assert found_in(write(tmp_path / "none.zip", zipped({}))) == ["none.zip: it holds no files."]


def counts_in(value):
    """The sum of all counts in a JSON report, found without our reader."""
    if isinstance(value, list):
        return sum(map(counts_in, value))
    if not isinstance(value, dict):
        return 0
    return sum(each if name == "Count" or name[:2] == "20" else counts_in(each) for name, each in value.items())


def test_counters_samples_give_the_same_figures_in_each_format(shared):
    samples = [path for path in (shared / "counter").glob("*/*.json") if "sample" in path.name.lower()]
    assert len(samples) == 32
    for path in samples:
        [(report, rows)] = read_all(path)
        assert sum(map(sum, report.totals.values())) == counts_in(json.loads(path.read_bytes())), path
        cells = {(row.item, row.attributes, metric): counts for row in rows for metric, counts in row.counts.items()}
        for other in filter(type(path).exists, (path.with_suffix(".tsv"), path.with_suffix(".xlsx"))):
            [(table, rows)] = read_all(other)
            assert cells == {(row.item, row.attributes, m): counts for row in rows for m, counts in row.counts.items()}
            assert (table.header.columns, table.header.filters) == (report.header.columns, report.header.filters)
            assert table.warnings == report.warnings == ()


REFUSED = {
    "JR1-a.tsv": "Release 4",
    "DR_wrong_date_some.json": "item 1: it has usage for 2015-01",
    "IR_M1-a.csv": "row 16: it has usage for 2022-07",
    "TR-b.tsv": "no header",
    "TR-exclude_monthly_details.csv": "totals without months",
    "TR-wrong_months1.tsv": "'Jal-2022' is not a month",
    "counter5_table_mismatched_rt.csv": "its Report_ID is DR",
    "counter5_tr_test1.json": "no Release",
}


def test_providers_reports_are_read_or_refused(shared):
    for path in (shared / "real/reports").glob("*/*"):
        if path.name in REFUSED:
            with pytest.raises(Refusal, match=REFUSED[path.name]):
                read_all(path)
        elif "error" in path.name or path.name == "severity-number.json":
            with pytest.raises(NoReport):
                read_all(path)
        else:
            [(report, _)] = read_all(path)
            if path.suffix == ".json" and "bloomsbery" not in path.name:  # Its components repeat their items' counts.
                assert sum(map(sum, report.totals.values())) == counts_in(json.loads(path.read_bytes())), path
