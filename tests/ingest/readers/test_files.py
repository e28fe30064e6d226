"""Compression, archives, encodings, and the limits on them."""

import bz2
import gzip
import io
import lzma
import random
import tarfile
import zipfile

import pytest
import zstandard

from ingest.readers import limits, text
from reports.core.errors import UserError
from tests.ingest.readers.reading import read
from tests.support.site import line

URLS = ["/a", "/b", "/c"]
TEXT = "".join(line(url, agent="Café") + "\n" for url in URLS)
LOG = TEXT.encode()
EVENT = b'{"time": "2025-01-15T10:00:00Z", "url": "/e"}'


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return content.getvalue()


def tarred(members):
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            if isinstance(data, str):
                member.type, member.linkname, data = tarfile.SYMTYPE, data, b""
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return content.getvalue()


COMPRESSIONS = {"gzip": gzip.compress, "bzip2": bz2.compress, "xz": lzma.compress, "zstd": zstandard.compress}
PACKINGS = {**COMPRESSIONS, "zip": lambda data: zipped({"a": data}), "tar": lambda data: tarred({"a": data})}


@pytest.mark.parametrize("kind", COMPRESSIONS)
def test_compressed_files_that_were_joined(kind):
    assert read(COMPRESSIONS[kind](LOG[:50]) + COMPRESSIONS[kind](LOG[50:]), name="a.txt").column("url") == URLS


@pytest.mark.parametrize("kind", COMPRESSIONS)
def test_damage_after_the_first_frame_loses_nothing_in_silence(kind):
    """Parallel compressors write many frames."""
    frame = COMPRESSIONS[kind](LOG)
    for rest in (frame[:1] + b"x" + frame[2:] + frame, LOG):
        with pytest.raises(UserError, match="is corrupt or cut short"):
            read(frame + rest)


@pytest.mark.parametrize("kind", ["gzip", "bzip2", "xz"])
def test_a_frame_may_be_large_and_padded(kind):
    long = line("/long", agent="x" * 900_000).encode() + b"\n"
    frames = [COMPRESSIONS[kind](each) + bytes(8) for each in (long * 3, LOG)]
    assert read(b"".join(frames)).column("url") == ["/long"] * 3 + URLS


@pytest.mark.parametrize("kind", PACKINGS)
def test_a_file_that_is_cut_short_is_refused(kind):
    packed = PACKINGS[kind](LOG)
    with pytest.raises(UserError, match="is corrupt or cut short"):
        read(packed[:600] if kind == "tar" else packed[:-6])


def test_a_tar_file_that_is_cut_or_damaged_between_members_is_refused():
    whole = tarred({"a": LOG, "b": LOG})
    for damaged in (whole[:1024], whole[:1100], whole[:1030] + b"x" + whole[1031:]):
        with pytest.raises(UserError, match="is corrupt or cut short"):
            read(damaged)


def test_each_member_has_its_own_format_and_line_numbers(tmp_path):
    outside = tmp_path / "outside.log"
    inner = zipped({"events": EVENT, "__MACOSX/._events": b"\0\5\26\7", "empty": b"", "folder/": b""})
    members = {f"../..{outside}": gzip.compress(LOG), "link": "/etc/passwd", "README": b"Our logs", "in.zip": inner}
    rows = read(gzip.compress(tarred(members)))
    assert list(zip(rows.column("line"), rows.column("url"), strict=True)) == [*enumerate(URLS, 1), (1, "/e")]
    assert rows.formats == ["combined", "json"]
    assert len({part.member for part in rows.parts}) == 2
    assert [warning[:26] for warning in rows.warnings] == ["Left out: README is no log"]
    assert not outside.exists()


def test_small_members_that_share_a_query_stay_apart():
    members = {"a": LOG, "b": b"\n" + LOG + b"\n", "c": LOG[:-1], "d": EVENT, "e": LOG + b"cut", "f": LOG}
    rows = read(zipped(members))
    urls = [URLS, [None, *URLS, None], URLS, ["/e"], [*URLS, None], URLS]
    assert [(row["part"], row["line"], row.get("url")) for row in rows] == [
        (part, number, url) for part, each in enumerate(urls) for number, url in enumerate(each, 1)
    ]
    assert len({part.member for part in rows.parts}) == len(members)


@pytest.mark.parametrize("pack", [zipped, lambda members: gzip.compress(tarred(members))], ids=["zip", "tar.gz"])
def test_a_corrupt_member_is_left_out_whole_and_the_others_are_read(pack, monkeypatch):
    monkeypatch.setattr(text, "CHUNK", 1 << 20)
    long = "".join(line(f"/{number}/{'x' * 3000}") + "\n" for number in range(1200)).encode()
    corrupt = {
        "short.gz": gzip.compress(LOG)[:-9],
        "long.gz": gzip.compress(long)[:-9],
        "inner.tar": tarred({"whole": LOG, "cut": LOG})[:1100],
    }
    rows = read(pack({"README": b"Our logs", "a": LOG, **corrupt, "z": EVENT}))
    assert rows.column("url") == [*URLS, "/e"]
    assert [warning.split(" is ")[0] for warning in rows.warnings] == [
        f"Left out: {name}" for name in [*corrupt, "README"]
    ]
    with pytest.raises(UserError, match=r"^short\.gz is corrupt"):
        read(pack({"README": b"Our logs", "short.gz": corrupt["short.gz"]}))


def test_an_archive_of_many_members():
    rows = read(tarred({"cut.gz": gzip.compress(LOG)[:20], **dict.fromkeys(map(str, range(22)), EVENT)}))
    assert (rows.column("url"), len(rows.warnings)) == (["/e"] * 22, 1)


def test_damage_to_an_archive_itself_is_not_taken_for_a_members():
    packed = gzip.compress(tarred({"a": LOG, "b": random.Random(1).randbytes(50_000).hex().encode()}))
    for damaged in (packed[:-5000], packed[:-8] + bytes(8)):
        with pytest.raises(UserError, match=r"^the\.log is corrupt"):
            read(damaged)


@pytest.mark.parametrize(
    "content",
    [
        TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
        TEXT.replace("\n", "\r\r\n").encode("cp1252"),
        TEXT.replace("\n", "\r").encode("utf-16-be"),
        TEXT.rstrip().encode("utf-16"),
        TEXT.encode("utf-32"),
        b"\0" * (3 << 20) + LOG,
        b"".join(
            each.encode(code) for each, code in zip(TEXT.splitlines(True), ["latin-1", "utf-8-sig"] * 2, strict=False)
        ),
    ],
    ids=["windows", "twice windows", "mac", "utf-16", "utf-32", "rotated", "mixed"],
)
def test_line_ends_and_encodings(content):
    rows = read(content)
    assert rows.column("url") == URLS
    assert set(rows.column("user_agent")) == {"Café"}


def test_blocks_may_end_anywhere():
    whole = "é\r\nb\r\r\n\r€\n".encode()
    for cut in range(1, len(whole)):
        blocks = text.decode([whole[:cut], whole[cut:]], lambda start: None)
        assert b"".join(text.chunks(blocks, "")).decode() == "é\nb\n\n€\n"


def test_lines_are_numbered_across_parts(monkeypatch):
    monkeypatch.setattr(text, "CHUNK", 1 << 20)
    rows = read([line(f"/{number}/{'x' * 3000}") for number in range(1, 1201)])
    assert len(rows.parts) > 2
    assert [url.split("/")[1] for url in rows.column("url")] == [str(number) for number in rows.column("line")]


def test_a_line_that_is_too_long_is_listed():
    rows = read([line("/a"), line("/" + "é" * limits.LONGEST_LINE), line("/c\x01\x04")])
    assert rows.problems == [None, "malformed", None]
    assert rows[1]["detail"] == "It is longer than 1 MB."


def test_files_without_events():
    assert read(b"").warnings == ["the.log has no lines."]
    assert read(gzip.compress(b"")) == []
    assert read(b"\n\n# nothing today\n").problems == ["blank", "blank", "header"]


@pytest.mark.parametrize(
    ("content", "hint"),
    [
        (random.Random(1).randbytes(300_000), "LogFormat"),
        (b"%PDF-1.7\n", "PDF"),
        (b"<!DOCTYPE html>\n<p>Sign in", "web page"),
        (b"id,name\n1,Deltas\n", "needs a header with the columns time"),
        (b"[Wed Jan 15 10:00:00.1 2025] [core:error] AH00126\n", "error log"),
        (b'{"name": "package"}', "each with a time"),
        (zipped({"notes.txt": b"Hello"}), "notes.txt is no log"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_log_is_refused_with_a_hint(content, hint):
    with pytest.raises(UserError, match=hint):
        read(content)


def test_a_file_past_the_largest_size_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "LARGEST_FILE", len(LOG) - 1)
    with pytest.raises(UserError, match="is larger than"):
        read(LOG)


def test_a_zip_file_with_a_password_is_refused():
    content = bytearray(zipped({"a": LOG}))
    content[content.index(b"PK\x01\x02") + 8] |= 1
    with pytest.raises(UserError, match="password"):
        read(bytes(content))
