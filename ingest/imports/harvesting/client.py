"""Asks a COUNTER API for one report, and stores it if it is the right one."""

import json
import re
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from urllib.parse import quote, quote_plus, urlencode

import requests
from django.conf import settings
from django.utils import timezone

from ingest.imports import storing
from ingest.imports.harvesting import answers
from ingest.imports.harvesting.answers import Answer, Meaning
from ingest.imports.harvesting.credentials import Secrets
from ingest.imports.harvesting.planning import stored_as
from ingest.imports.harvesting.queries import Query
from ingest.imports.reading import NoReport, Refusal, Report, read_reports
from ingest.imports.storing.customers import Customers, name_of
from ingest.models.harvesting import HarvestRun
from reports import formats
from reports.core import diagnosis, fetching, storage
from reports.core.periods import last_day, timestamp
from reports.counter.exceptions import CounterException
from reports.counter.releases import RELEASES
from reports.counter.vocabulary import WORLD_ID
from reports.sushi.links import release_path

LARGEST_REPORT = 2 * 2**30
_STATUS_SECONDS = 15
_LONGEST_MESSAGE = 400


class Client:
    def __init__(self, harvest: HarvestRun) -> None:
        self._harvest = harvest
        self._base = harvest.url + release_path(harvest.release)
        self._customers = Customers(harvest.platform.provider)
        self.host = fetching.host_and_port(harvest.url)[0]

    def _get(self, path: str, parameters: dict[str, str], seconds: float) -> requests.Response:
        named = self._harvest.url if self._harvest.by_operator else ""
        given = {**parameters, "platform": self._harvest.platform_value}
        query = urlencode({name: value for name, value in given.items() if value}, quote_via=quote)
        with fetching.Session(named_by_operator=named, seconds=seconds, max_bytes=LARGEST_REPORT) as session:
            return session.get(f"{self._base}{path}?{query}", headers={"Accept": "application/json"}, stream=True)

    def is_alive(self) -> bool:
        """Whether it answers anything at all."""
        with suppress(fetching.FetchError), self._get("/status", {}, min(_STATUS_SECONDS, settings.HARVEST_TIMEOUT)):
            return True
        return False

    def fetch(self, query: Query, secrets: Secrets) -> Answer:
        """Raises fetching.Refused if the service may not be called."""
        parameters = query.parameters() | secrets._asdict()
        try:
            response = self._get(f"/reports/{query.report_id.lower()}", parameters, settings.HARVEST_TIMEOUT)
        except fetching.TooLarge as error:
            return Answer(Meaning.TOO_MUCH, str(error))
        except fetching.Refused:
            raise
        except fetching.FetchError as error:
            return Answer(Meaning.TOO_SLOW if isinstance(error, fetching.TooSlow) else Meaning.UNREACHABLE, str(error))
        with storage.scratch() as folder:
            path = folder / "report.json"
            with response, path.open("wb") as file:
                shutil.copyfileobj(response.raw, file)
            answer = self._take(path, query, response.status_code)
            if answer.meaning is Meaning.NO_USAGE:
                path.write_text(self._empty_report(query))
                answer = self._take(path, query, 200)
        withheld = {start: _safe(cause, secrets) for start, cause in answer.withheld.items()}
        wait = answers.seconds_to_wait(response.headers.get("Retry-After", ""))
        meaning = Meaning.BUSY if response.status_code == 503 and wait is not None else answer.meaning
        return replace(answer, meaning=meaning, text=_safe(answer.text, secrets), wait=wait, withheld=withheld)

    def _take(self, path: Path, query: Query, status: int) -> Answer:
        try:
            with read_reports(path, "") as reports:
                if reports[1:]:
                    return Answer(Meaning.UNUSABLE, f"It sent {len(reports)} reports for one request")
                answer = answers.of_report(status, reports[0], query)
                return self._store(path, reports[0], query, answer) if answer.meaning is Meaning.REPORT else answer
        except NoReport as refusal:
            return answers.of_error(status, refusal.exceptions)
        except Refusal as refusal:
            if status != 200:
                return answers.of_error(status, ())
            return Answer(Meaning.FAULT, f"Its answer cannot be imported: {refusal}")

    def _store(self, path: Path, report: Report, query: Query, answer: Answer) -> Answer:
        harvest, other = self._harvest, self._harvest.other_platform
        customer_id = stored_as(harvest, query.customer_id)
        if stranger := self._other_customer(report, query, customer_id):
            meaning = Meaning.UNAUTHORIZED if query.customer_id == WORLD_ID else Meaning.UNUSABLE
            return Answer(meaning, f"It sent the report of {stranger} instead")
        words = [query.customer_id, query.report_id, "AI" if query.ai else "", f"R{query.release.replace('.', '')}"]
        name = formats.safe_name(self.host, *words, f"{query.first:%Y-%m}", f"{query.last:%Y-%m}", extension="json")
        syndicated = other.name if other else ""
        [outcome] = storing.store(
            harvest.platform, path, name, [report], customer_id=customer_id, syndicated=syndicated, user=harvest.user
        )
        # The outcome lists the months that did not come.
        notes = [f"Of a {query.report_id}: {each}" for each in report.warnings if not re.search(r"\b303\d:", each)]
        if any(each.code == 3060 and "platform" in each.data.lower() for each in report.header.exceptions):
            notes.append(f"The service ignores the platform value, so check whose figures these are: {answer.text}")
        if outcome.for_compare:
            notes.append(
                "Months that were published from logs keep their figures. Their imports are for compare alone."
            )
        report_pk = outcome.record.pk if outcome.record else None
        return replace(answer, text=" ".join(notes), months=outcome.months, report=report_pk)

    def _other_customer(self, report: Report, query: Query, customer_id: str) -> str:
        """Some services go by the credential, whichever customer is asked for."""
        header = report.header
        if query.customer_id in (header.customer_id, *(each.partition(":")[2] for each in header.institution_ids)):
            return ""
        try:
            named = self._customers.of_header(header)
        except Refusal:
            # Headers often have an internal id. The World has only one, but another platform may name the publisher.
            is_doubtful = customer_id == WORLD_ID and not self._harvest.other_platform_id
            return (header.institution_name or "an unnamed customer") if is_doubtful else ""
        return "" if named == self._customers.with_id(customer_id) else name_of(named)

    def _empty_report(self, query: Query) -> str:
        """What a service should have sent with its 3030. A month is without usage only once a report says so."""
        dates = {"Begin_Date": query.first.isoformat(), "End_Date": last_day(query.last).isoformat()}
        header = {
            "Release": query.release,
            "Report_ID": query.report_id,
            "Report_Name": RELEASES[query.release].reports[query.report_id].name,
            "Customer_ID": query.customer_id,
            "Created": timestamp(timezone.now()),
            "Created_By": self.host,
            "Report_Filters": dates | query.filters,
            "Exceptions": [CounterException(3030).as_json(query.release)],
        }
        return json.dumps({"Report_Header": header, "Report_Items": []})


def _safe(text: str, secrets: Secrets) -> str:
    """Services quote the request in their errors."""
    for secret in filter(None, secrets):
        for spelling in (secret, quote(secret, safe=""), quote_plus(secret)):
            text = text.replace(spelling, "***")
    return storage.printable_name(diagnosis.without_secrets(text))[:_LONGEST_MESSAGE]
