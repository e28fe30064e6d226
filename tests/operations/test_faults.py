"""Each round adds two logs to a published month, with two workers at it, while a fault strikes at a random moment.

FAULT_ROUNDS sets the number of rounds, and FAULT_SEED repeats a run's choices.
"""

import datetime as dt
import hashlib
import os
import random
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import pytest
import requests

from reports.core.periods import add_months
from tests.operations import setups
from tests.operations.faults import FAULTS, Faults
from tests.support.installation import Installation, wait_for
from tests.support.site import line

# A month's logs have 2, 4 and 8 requests, so its total tells which of them it holds, and that it holds them whole.
WHOLE_LOGS = {2, 2 + 4, 2 + 8, 2 + 4 + 8}


def log_text(month, requests):
    items = ("a1", "c1", "a2", "c2")
    lines = [line(f"/pdf/{items[n % 4]}", f"{n % 2 + 10}/{month:%b/%Y}:{requests:02}:0{n}:00") for n in range(requests)]
    lines.append(line("/pdf/a1", f"10/{month:%b/%Y}:02:00:0{requests}"))  # One chain of double clicks through all.
    return "".join(f"{each}\n" for each in lines)


def requests_reported(installation, month):
    """None while there is no answer."""
    query = {"customer_id": "north", "api_key": "key-of-north", "begin_date": f"{month:%Y-%m}"}
    with suppress(requests.RequestException):
        answer = requests.get(f"{installation.url}/sushi/r51/reports/pr", query | {"end_date": query["begin_date"]})
        assert answer.ok or answer.status_code >= 500, answer.text
        if answer.ok:
            rows = [row for item in answer.json()["Report_Items"] for row in item["Attribute_Performance"]]
            return sum(sum(row["Performance"].get("Total_Item_Requests", {}).values()) for row in rows)


class Trial:
    def __init__(self, faults):
        self.faults, self.installation, self.random = faults, faults.installation, faults.random
        self.token = setups.upload_token(self.installation)
        self.acknowledged = {}

    def play(self, month, fault):
        logs = [self.installation.write(f"{month}-{size}.log", log_text(month, size)) for size in (4, 8)]
        command = self.random.choice([["recount", f"{month:%Y-%m}"], ["ingest", logs[1]]])
        with_command = fault is Faults.kill_command or self.random.random() < 0.2
        self.faults.command = self.installation.spawn(*command) if with_command else None
        if with_command:
            wait_for(lambda: self.faults.command.poll() is not None or self.faults.busy_processes())
        with ThreadPoolExecutor() as threads:
            uploads = [threads.submit(self.send, log) for log in logs if not with_command or log not in command]
            busy = self.await_moment(fault)
            fault(self.faults)
            while not all(upload.done() for upload in uploads):
                self.look(month)
            [upload.result() for upload in uploads]
        self.look(month)
        if with_command and self.faults.command.wait():
            self.installation.run(*command)
        setups.wait_until_counted(self.installation)
        assert wait_for(lambda: requests_reported(self.installation, month)) == max(WHOLE_LOGS)
        print(f"{month:%Y-%m} {fault.__name__}, while {busy} counted", flush=True)

    def await_moment(self, fault):
        """Mostly one at which something is being counted. Returns how many processes are at it."""
        if fault is not Faults.kill_web_server and self.random.random() < 0.8:
            deadline = time.monotonic() + 5
            while not self.faults.busy_processes() and time.monotonic() < deadline:
                time.sleep(0.05)
            time.sleep(self.random.expovariate(3))
        time.sleep(self.random.uniform(0, 0.05))
        return len(self.faults.busy_processes())

    def send(self, path):
        number = wait_for(lambda: setups.upload(self.installation, self.token, path), 600)
        self.acknowledged[number] = hashlib.sha256(path.read_bytes()).hexdigest()

    def look(self, month):
        assert requests_reported(self.installation, month) in {None, *WHOLE_LOGS}
        time.sleep(0.5)


def run_rounds(folder, servers, rounds):
    seed = int(os.environ.get("FAULT_SEED") or random.randrange(10**6))
    print(f"FAULT_SEED={seed}")
    chance = random.Random(seed)
    months = [add_months(dt.date(2025, 1, 1), -n) for n in range(int(os.environ.get("FAULT_ROUNDS") or rounds))][::-1]
    span = [f"{month:%Y-%m}" for month in (months[0], months[-1])]
    with ExitStack() as stack:
        calm = Installation(folder / "calm").set_up()
        logs = [calm.write(f"{n}.log", "".join(log_text(month, n) for month in months)) for n in (2, 4, 8)]
        calm.run("ingest", *logs)
        calm.run("publish", *span)

        home = folder / "rough"
        rough = setups.on_services(home, servers) if servers else Installation(home)
        stack.enter_context(rough).set_up().run("ingest", logs[0])
        rough.run("publish", *span)
        rough.settings["COUNT_BATCH_LINES"] = 4  # Each day becomes a job, for either worker.
        second = stack.enter_context(setups.another_machine(rough, folder / "second")) if servers else rough
        trial = Trial(Faults(rough, second, servers, chance))
        trial.faults.start()
        order = [FAULTS[0], *chance.sample(FAULTS[1:], len(FAULTS) - 1)]
        for number, month in enumerate(months):
            trial.play(month, order[number % len(order)])

    counted = dict(setups.query(rough, "SELECT id, sha256 FROM ingest_log WHERE state = 'counted'"))
    assert counted.items() >= trial.acknowledged.items()
    rough.run("verify", "--quick")
    assert setups.reports_of(rough, *span) == setups.reports_of(calm, *span)


@pytest.mark.process
def test_faults_on_one_machine(tmp_path):
    run_rounds(tmp_path, None, rounds=3)


@pytest.mark.services
def test_faults_on_postgresql_redis_and_s3(tmp_path, servers):
    run_rounds(tmp_path, servers, rounds=len(FAULTS))
