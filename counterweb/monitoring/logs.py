"""The log of the long-running processes: a JSON object a line, or text at a terminal."""

import datetime as dt
import json
import logging
import sys
from typing import Any

from django.conf import settings
from django.http import HttpRequest

from reports.core.diagnosis import without_secrets

# Below these levels they repeat our own lines, or name paths and accounts.
_QUIET = {
    "axes": logging.ERROR,
    "botocore": logging.WARNING,
    "celery": logging.WARNING,
    "kombu": logging.WARNING,
    "urllib3": logging.ERROR,
    "waitress": logging.WARNING,
    "waitress.queue": logging.ERROR,
}


def route_of(request: HttpRequest) -> str:
    """The pattern that matched, or a regular expression's name. A path may hold the token of an invitation."""
    if not (match := request.resolver_match):
        return "unmatched"
    return match.view_name if "(?" in match.route else f"/{match.route}"


class Formatter(logging.Formatter):
    def __init__(self, as_json: bool) -> None:
        super().__init__()
        self.as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        facts: dict[str, Any] = {
            name: round(value, 3) if isinstance(value, float) else value
            for name, value in getattr(record, "facts", {}).items()
        }
        message = record.getMessage()
        if isinstance(request := getattr(record, "request", None), HttpRequest):
            message, facts["route"] = message.replace(request.path, "the route"), route_of(request)
        message = without_secrets(message)
        trace = without_secrets(self.formatException(record.exc_info)) if record.exc_info else ""
        time = dt.datetime.fromtimestamp(record.created, dt.UTC).isoformat(timespec="milliseconds")
        if not self.as_json:
            pairs = " ".join(f"{name}={value}" for name, value in facts.items())
            return f"{time} {record.levelname} {message} {pairs}\n{trace}".rstrip()
        entry = {"time": time, "level": record.levelname.lower(), "logger": record.name, "message": message, **facts}
        return json.dumps(entry | ({"traceback": trace} if trace else {}), default=str)


def start() -> None:
    at_terminal = sys.stderr.isatty()
    log_format = settings.LOG_FORMAT or ("text" if at_terminal else "json")
    level = settings.LOG_LEVEL or ("WARNING" if at_terminal else "INFO")
    handler = logging.StreamHandler()
    handler.setFormatter(Formatter(as_json=log_format == "json"))
    logging.basicConfig(level=level, handlers=[handler], force=True)
    logging.captureWarnings(True)
    logging.raiseExceptions = False  # A full disk must not turn each line into a traceback.
    for name, least in _QUIET.items():
        logging.getLogger(name).setLevel(least)
    # Each request has a line of ours already. Django's adds something only when it has a traceback.
    logging.getLogger("django.request").addFilter(lambda record: bool(record.exc_info))
