"""The `counterweb` command."""

import atexit
import gc
import os
import signal
import sys
import tempfile
from pathlib import Path
from typing import NoReturn

from counterweb import __version__
from reports.core import stopping

__all__ = ["main"]

# Our commands in the order in which a newcomer needs them. Help lists any other after these.
_LEADING = ("serve", "load", "ingest", "publish", "recount", "report", "usage_factor", "audit", "backup", "restore")
_OUR_APPS = ("counterweb", "ingest", "reports")
_DJANGO_COMMANDS_WITH_DATA = ("changepassword", "createsuperuser", "dbshell", "dumpdata", "runserver", "shell")


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "counterweb.settings"
    os.umask(0o077)  # Logs, reports and the database are the owner's alone.
    sys.stdout, sys.stderr = (stream or Path(os.devnull).open("w") for stream in (sys.stdout, sys.stderr))  # noqa: SIM115
    try:
        stopping.stop_on(signal.SIGINT, signal.SIGTERM)
        _run(sys.argv[1:] or ["help"])
        sys.stdout.flush()
    except KeyboardInterrupt:
        _fail("Stopped.", 130)
    except BrokenPipeError:  # The reader, such as `head`, has all it wants.
        _drop_output()
        sys.exit(141)
    except Exception as error:
        if stopping.asked.is_set():
            _fail("Stopped.", 130)
        if "--traceback" in sys.argv:
            raise
        from reports.core.diagnosis import explain

        _fail(f"Error: {explain(error)}", getattr(error, "returncode", 1))


def _run(arguments: list[str]) -> None:
    name = arguments[0]
    if name in ("--version", "version"):
        print(__version__)
        return

    if name == "help" or {"-h", "--help"} & set(arguments):  # Asking for help must not make a data folder.
        folder = tempfile.TemporaryDirectory()
        atexit.register(folder.cleanup)
        os.environ["COUNTERWEB_DATA"] = folder.name

    gc.disable()  # What start-up makes lives for good, so looking for garbage in it only takes time.
    import django
    from django.core import management

    django.setup()
    gc.freeze()
    gc.set_threshold(20_000)  # Reports and migrations make many objects, and few of them are garbage.
    gc.enable()
    if name in ("help", "-h", "--help") and len(arguments) == 1:
        print(_help())
        return
    if "--traceback" in arguments:
        from counterweb.monitoring import logs

        logs.start()
    if name in _DJANGO_COMMANDS_WITH_DATA:
        from reports.core.schema import ensure_schema

        ensure_schema()
    if app := our_commands().get(name):
        management.load_command_class(app, name).run_from_argv(["counterweb", *arguments])
    else:
        management.execute_from_command_line(["counterweb", *arguments])


def our_commands() -> dict[str, str]:
    """Each command's name and its Django app."""
    from django.core.management import get_commands

    ours = {name: app for name, app in sorted(get_commands().items()) if app in _OUR_APPS}
    return {name: ours[name] for name in (*_LEADING, *ours) if name in ours}


def _help() -> str:
    from django.core.management import load_command_class

    rows = [
        f"  {name:<16}{load_command_class(app, name).help.split('. ')[0].rstrip('.')}"
        for name, app in our_commands().items()
    ]
    return "\n".join(
        [
            f"Counterweb {__version__} turns a publisher's logs into COUNTER usage reports.",
            "\nUsage: counterweb COMMAND [OPTIONS]\n",
            *rows,
            "\nTry it with:  counterweb serve --demo",
            "One command's options:  counterweb COMMAND --help",
            "Django's commands, such as check and createsuperuser:  counterweb help --commands",
        ]
    )


def _drop_output() -> None:
    """Python would try once more to write it at exit, and complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str, status: int) -> NoReturn:
    try:
        sys.stdout.flush()
    except OSError:
        _drop_output()
    print(message, file=sys.stderr)
    sys.exit(status)
