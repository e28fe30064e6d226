import datetime as dt
import gzip
import io
import json

import openpyxl
import pytest

from ingest.readers import text
from reports.core.errors import UserError
from tests.ingest.readers.reading import check_lines, has, read

TEN = "2025-01-15 10:00:00"
EVENTS = [{"time": f"{TEN}Z", "action": "request", "item": item} for item in ("a1", 'ä "2" ]}', "a3")]
ITEMS = [each["item"] for each in EVENTS]


def event(**fields):
    return json.dumps({"time": "2025-01-15T10:00:00Z", "action": "request", **fields})


def test_times():
    spellings = [
        *("2025-01-15T11:00:00", "2025-01-15 11:00", "2025-01-15T05:00:00-05:00", "2025-01-15T15:30:00+0530"),
        *("2025-01-15 12:00:00 +0200", "20250115T100000Z", "2025-01-15t10:00:00,000z", "2025-01-15 10:00:00 UTC"),
        *(1736935200, 1736935200000, "1736935200"),
    ]
    wrong = [
        "2025-02-30T10:00:00",
        "yesterday",
        "",
        None,
        True,
        5,
        1e300,
        "infinity",
        "epoch",
        "2025-01-15T10:00:00+99:00",
        "2025-01-15 10:00:00.5 -0175",
        "2025-01-15 10:00:00 Mars",
    ]
    cases = {event(time=time): {"time": TEN} for time in spellings} | {event(time=time): "bad_time" for time in wrong}
    check_lines({**cases, event(time="2025-07-01T00:30:00"): {"day": "2025-07-01"}}, timezone="Europe/Paris")


def test_fields():
    chunks = [{"item": "a1", "chunk": 1, "full_text": True}, {"item": "a2", "used": False}]
    check_lines(
        {
            event(item=17, user_id=" ann ", session_id="", ip=None, title="-", note={"a": 1}): {
                **{"item": "17", "user_id": "ann", "session_id": None, "ip": None, "title": None, "user_agent": None}
            },
            event(action="No License", access_method="tdm", country="gb", status="403"): {
                **{"action": "no_license", "access_method": "TDM", "country": "GB", "status": 403}
            },
            event(database=["db1", "db2"], customer_id="north | south"): {
                **{"database": "db1|db2", "customer_id": "north|south"}
            },
            event(database=[], customer_id=[7]): {"database": None, "customer_id": "7"},
            event(action=None, url="https://a.example/a?b#c"): {"url": "/a?b", "action": None},
            event(userAgent="Fox", ip="[::1]:80"): {"user_agent": "Fox", "ip": "[::1]:80"},
            event(user_id="NULL", session_id="undefined", country="NA", item="a\0b"): {
                **{"user_id": None, "session_id": None, "country": "NA", "item": "a\ufffdb"}
            },
            event(action="ai_response", chunks=[{"Item": '{"Used":', "Used": False, "fullText": True}]): {
                "chunks": [{"item": '{"Used":', "chunk": None, "used": False, "full_text": True}]
            },
            event(action="ai_response", chunks=[]): {"chunks": []},
            event(action="ai_response", origin="saved", chunks=chunks): {
                "chunks": [
                    {"item": "a1", "chunk": "1", "used": True, "full_text": True},
                    {"item": "a2", "chunk": None, "used": False, "full_text": False},
                ]
            },
        }
    )


def test_a_bad_event_is_listed_with_its_fault():
    faults = {
        event(action="download"): "Its action is not one of investigation, request",
        event(action=None): "neither an action nor a url",
        event(action=["request"]): "Its action",
        event(search_type="quick"): "Its search_type",
        event(status="OK"): "Its status",
        event(item={"id": 1}): "Its item is not text",
        event(ip=["::1"]): "Its ip is not text",
        event(chunks="a1"): "Its chunks",
        event(chunks=["a1"]): "Its chunks",
        event(chunks=[{"item": "a1", "used": "perhaps"}]): "Its chunks",
        event(note=json.loads("[" * 40 + "]" * 40)): "nested more than 32 deep",
        event(note="x")[:-5] + "[" * 100_000 + "]" * 100_000 + "}": "nested more than 32 deep",
        event()[:-1]: "not a JSON object",
        "[1]": "not a JSON object",
        "null": "not a JSON object",
    }
    rows = read([event(note="[" * 100), *faults])
    assert rows.problems[0] is None
    for row, fault in zip(rows[1:], faults.values(), strict=True):
        assert fault in row["detail"]


def test_an_event_with_a_web_logs_fields_is_still_an_event():
    has(read([event(remote_addr="::1", uri="/a", customer_id="north")])[0], ip="::1", customer_id="north")


def test_a_field_that_first_appears_late_in_a_large_file_is_read():
    rows = read([event()] * 12_000 + [event(customer_id="north")] + [event()] * 300)
    assert rows[12_000]["customer_id"] == "north"


@pytest.mark.parametrize(
    "document",
    [
        json.dumps(EVENTS),
        json.dumps(EVENTS, indent=2, ensure_ascii=False).replace("\n", "\r\n").encode("utf-16"),
        json.dumps({"version": 1, "events": EVENTS, "next": None}, indent=1),
        "\n".join(json.dumps(each, indent=2) for each in EVENTS),
        json.dumps(EVENTS[:1]) + "\n" + json.dumps(EVENTS[1:]),
    ],
    ids=["list", "indented", "wrapped", "objects", "two lists"],
)
def test_a_record_of_a_json_document_is_a_line(document):
    rows = read(document)
    assert list(zip(rows.column("line"), rows.column("item"), strict=True)) == list(enumerate(ITEMS, 1))


def test_a_json_list_longer_than_a_line_may_be():
    rows = read(json.dumps([{**EVENTS[0], "note": "é" * 3000}] * 400 + [5], ensure_ascii=False))
    assert rows.problems == [None] * 400 + ["malformed"]


def test_json_lines_that_are_cut_before_a_list_are_no_document():
    assert read(['[{"item": "a1"}], "origin": "prompt"}', event()]).problems == ["malformed", None]


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        (json.dumps(EVENTS)[:-1], "at record 4: the list has no end"),
        (json.dumps(EVENTS)[:-9], "at record 3: "),
        (json.dumps({"events": EVENTS}) * 2, "more than the end of its object"),
        ('[{"a":' + "[" * 100_000, "nested more than 32 deep"),
    ],
    ids=["no end", "cut", "more", "deep"],
)
def test_a_broken_json_document_is_refused(document, cause):
    with pytest.raises(UserError, match=cause):
        read(document)


def test_rows_of_a_table():
    check_lines(
        {
            "01/02/2025,Usage in January": "header",
            ",,,": "blank",
            "Time,Action,Item ID note,Item,User Agent": "header",
            f"{TEN},request,,a1,Fox": {"item": "a1", "user_agent": "Fox", "time": TEN},
            f'"{TEN}","request","","a,1","Say ""hi"", """': {"item": "a,1", "user_agent": 'Say "hi", "'},
            f'{TEN}, request ,5" disk, "a,1" ,""': {"action": "request", "item": "a,1", "user_agent": None},
            f'{TEN},request,,="007"': {"item": "007"},
            f'{TEN},request,,"9,781,400,000,029"': {"item": "9781400000029"},
            f"{TEN},request,,9.781400000029E+12": {"item": "9781400000029"},
            f"{TEN},request,,9781400000029.0": {"item": "9781400000029"},
            f"{TEN},request,,9781400000029.1": {"item": "9781400000029.1"},
            f'{TEN},request,,"a1,Fox': "malformed",
            f"{TEN},request,,a2,,,": {"item": "a2"},
            f'{TEN},request,,a3,Fox"': {"item": "a3"},
            f"{TEN},request,,a1,Fox (KHTML, like Gecko)": "malformed",
            f"{TEN},view,,a1,": "bad_event",
        }
    )


def test_a_row_may_have_line_breaks_even_between_chunks(monkeypatch):
    monkeypatch.setattr(text, "CHUNK", 1)
    monkeypatch.setattr("ingest.readers.limits.LONGEST_LINE", 80)
    rows = read("time;action;note;item\n" + f'{TEN};request;"one\n{"x" * 30}\n\nthree";a1\n' * 3)
    assert rows.column("item")[1:] == ["a1"] * 3
    assert rows.column("line") == [1, 2, 3, 4]
    assert len(rows.parts) > 1


def test_a_fields_own_name_wins_over_another_for_it():
    rows = read(["Timestamp,Time,URL,Client IP,Remote Addr,Status Code", f"5,{TEN},/a,::1,::2,404"])
    has(rows[1], time=TEN, ip="::1", status=404)


def test_a_flat_table_of_chunks():
    rows = read(["time\taction\titem\tchunk\tused\tfull_text", f"{TEN}\tai_response\ta1\t2\tFALSE\tyes"])
    has(rows[1], item="a1", chunk="2", used=False, full_text=True)


@pytest.mark.parametrize(
    "times",
    [
        ("02/01/2025 10:00", "15/01/2025 22:00"),
        ("1/2/25 10:00:00 AM", "1/15/25 10:00:00 PM"),
        ("2 Jan 2025 10:00", "45672.9166666667"),
    ],
)
def test_times_as_spreadsheets_spell_them(times):
    rows = read(["time,action", *(f"{time},search" for time in times), "soon,search"])
    assert rows.column("time") == [None, "2025-01-02 10:00:00", "2025-01-15 22:00:00", None]


@pytest.mark.parametrize(
    "times",
    [
        ("2025-01-02,11:00", "2025-01-15, 22:00:00Z"),
        ("1/2/25,11:00 AM", "1/15/25,11:00:00 PM"),
        ("02.01.2025,11:00:00", "2024-12-31,2025-01-15T23:00:00"),
    ],
)
def test_a_date_column_completes_a_time_of_day(times):
    lines = [f"{time},search" for time in (*times, ",10:00", "2025-01-15,", "2025-01-15,25:00")]
    rows = read(["Date,Time,Action", *lines], timezone="Europe/Paris")
    assert rows.events.column("time") == ["2025-01-02 10:00:00", "2025-01-15 22:00:00"]
    assert rows.problems == ["header", None, None, *["bad_time"] * 3]


def test_times_that_could_be_either_are_refused():
    with pytest.raises(
        UserError, match=r"line 2 of the\.log, the time 02/01/2025 10:00 could have the day or the month"
    ):
        read(["time,action", "02/01/2025 10:00,search"])


def test_a_table_in_a_legacy_encoding():
    name = "Исследования рек и озёр северной Европы"
    assert read(f"time;action;title\n{TEN};request;{name}\n".encode("cp1251"))[1]["title"] == name


def test_a_workbook_even_when_compressed():
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Events")
    for row in (["January"], [], ["Time", "Action", "Item"], [dt.datetime(2025, 1, 15, 11), "request", 17]):
        sheet.append(row)
    book.save(content := io.BytesIO())
    rows = read(gzip.compress(content.getvalue()), timezone="Europe/Paris")
    assert rows.problems == ["header", "blank", "header", None]
    has(rows[3], time=TEN, item="17")


def test_every_sheet_of_events_is_read():
    book = openpyxl.Workbook()
    for row in (["Time", "Action", "Item"], [dt.datetime(2025, 1, 15, 10), "request", "a1"]):
        book.active.append(row)
    sheet = book.create_sheet("February")
    for row in (["Item", "Time", "Action"], ["a2", dt.datetime(2025, 2, 15, 10), "request"]):
        sheet.append(row)
    book.save(content := io.BytesIO())
    rows = read(content.getvalue())
    assert rows.problems == ["header", None, "header", None]
    assert [rows[1]["item"], rows[3]["item"]] == ["a1", "a2"]
