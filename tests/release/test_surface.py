import inspect
import re
from pathlib import Path

from reports.core.jobs.registry import kinds
from reports.models import Job
from tests.release import surface

DOCS = Path(__file__).resolve().parents[2] / "docs"


def test_nothing_that_we_offered_is_gone():
    assert sorted(surface.stored() - surface.current()) == []


def test_everything_that_we_offer_is_held():
    assert sorted(surface.current() - surface.stored()) == [], "Run: python -m tests.release surface"


def test_the_manual_has_every_setting_and_no_other():
    assert sorted(re.findall(r"^\| `(COUNTERWEB_\w+)`", (DOCS / "settings.md").read_text(), re.M)) == surface.settings()
    named = {name for page in DOCS.rglob("*.md") for name in re.findall(r"COUNTERWEB_[A-Z_]+", page.read_text())}
    assert named <= set(surface.settings())


def test_the_manual_has_every_command_with_its_flags():
    parts = re.split(r"^## `(\w+)`$", (DOCS / "commands.md").read_text(), flags=re.M)
    documented = {
        name: set(re.findall(r"(?<![\w-])--?[a-z][\w-]*", text))
        for name, text in zip(parts[1::2], parts[2::2], strict=True)
    }
    commands = surface.flags_of_commands()
    assert sorted(documented) == sorted(commands)
    assert [
        f"{name} {flag}" for name, flags in commands.items() for flag in flags if flag not in documented[name]
    ] == []


def test_the_jobs_that_1_0_0_left_waiting_still_have_their_handlers():
    released = {
        "store_upload": "upload", "read_log": "log reason", "settle": "", "count_days": "days", "tidy": "",
        "preview_setup": "upload", "preview_large_setup": "upload", "load_setup": "upload", "compare_sources": "log",
        "take_watched_files": "source", "find-spikes": "", "spike-effect": "spike", "explain": "explanation",
        "remind_of_months": "", "invitation-mail": "invitations", "password-mail": "", "security-mail": "change",
        "news-mail": "months restatements", "export": "export", "sum-factors": "", "edition-reminder": "recipient year",
    }  # fmt: skip
    for kind, arguments in released.items():
        inspect.signature(kinds()[kind].function).bind("run", **dict.fromkeys(arguments.split()))
    assert all(len(kind) <= Job._meta.get_field("kind").max_length for kind in kinds())
