import smtplib
import socket
import sqlite3
import threading

import duckdb
import pytest
from django.db import OperationalError

from reports.core import diagnosis

NAME = f"counts/{'0' * 32}"


def send_to_a_server_that_says(*replies):
    """The error of a message to a mail server that hangs up after these replies."""

    def serve():
        with listener.accept()[0] as client, client.makefile("rb") as commands:
            for reply in replies:
                client.sendall(f"{reply}\r\n".encode())
                commands.readline()

    with socket.create_server(("127.0.0.1", 0)) as listener, pytest.raises(OSError) as caught:
        threading.Thread(target=serve).start()
        with smtplib.SMTP(*listener.getsockname(), local_hostname="localhost") as smtp:
            smtp.sendmail("us@example.org", "ann@example.org", "Hello")
    return caught.value


@pytest.mark.parametrize(
    ("replies", "passing"),
    [
        ([], True),
        (["421 Busy"], True),
        (["554 Go away"], False),
        (["220 Ready", "250 Hello", "250 OK", "450 Greylisted"], True),
        (["220 Ready", "250 Hello", "250 OK", "550 No such person"], False),
    ],
)
def test_a_mail_server_is_named_and_tried_again_unless_it_refused_for_good(replies, passing):
    error = send_to_a_server_that_says(*replies)
    assert diagnosis.explain(error).startswith("The mail server failed")
    assert diagnosis.is_transient(error) == passing


def test_a_lost_file_is_named_with_its_remedy(tmp_path):
    for read in (lambda path: path.open(), lambda path: duckdb.read_parquet(str(path))):
        with pytest.raises((OSError, duckdb.Error)) as caught:
            read(tmp_path / NAME)
        assert diagnosis.explain(caught.value) == f"The storage has lost {NAME}. Run: counterweb verify --repair"


def test_a_database_that_may_only_be_read_is_named():
    database = sqlite3.connect(":memory:")
    with pytest.raises(OperationalError) as caught:
        try:
            database.executescript("PRAGMA query_only = ON; CREATE TABLE t (c)")
        except sqlite3.Error as error:
            raise OperationalError(*error.args) from error  # As Django does.
    database.close()
    assert "mend its permissions" in diagnosis.explain(caught.value)
