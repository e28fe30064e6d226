"""The commands, flags, routes, settings and Python names that users may rely on. Everything else is internal."""

import argparse
import ast
import importlib.util
import itertools
import re
from pathlib import Path

from django.core.management import BaseCommand, load_command_class
from django.urls import URLResolver, get_resolver, is_valid_path

import counterweb.settings
from counterweb.cli import our_commands

STORED = Path(__file__).with_name("surface.txt")
PUBLIC_MODULES = ("counterweb", "counterweb.cli", "counterweb.wsgi")
_PUBLIC_ROUTE = re.compile(r"/(api/|healthz|metrics|admin/$)")
_SETTING = re.compile(r"""(?:\benv(?:\.\w+)?|\bnumber)\(\s*["']([A-Z_]+)["']""")


def flags_of_commands():
    def flags(command):
        actions = command.create_parser("counterweb", "")._actions
        return {flag for action in actions if action.help != argparse.SUPPRESS for flag in action.option_strings}

    djangos = flags(BaseCommand())
    return {name: sorted(flags(load_command_class(app, name)) - djangos) for name, app in our_commands().items()}


def settings():
    files = Path(counterweb.settings.__file__).parent.glob("*.py")
    return sorted({f"COUNTERWEB_{name}" for file in files for name in _SETTING.findall(file.read_text())})


def routes(resolver=None, prefix="/"):
    for entry in (resolver or get_resolver()).url_patterns:
        route = prefix + str(entry.pattern).removeprefix("^")
        if isinstance(entry, URLResolver):
            yield from routes(entry, route)
        elif _PUBLIC_ROUTE.match(route):
            yield re.sub(r"<[\w:]+>", "*", route)


def counter_api_routes():
    """Their patterns are regular expressions, which may be rewritten, so we hold addresses."""
    resources = ("status", "reports", "reports/tr", "members", "platforms")
    paths = map("".join, itertools.product(("", "/p/id"), ("/sushi/", "/sushi/r51/"), resources))
    public = (f"/p/id/{word}/id" for word in ("usage", "badge", "chart", "page"))
    return filter(is_valid_path, [*paths, *public])


def python_names(module):
    """Read, not imported: importing the WSGI application would set up this process."""
    source = Path(importlib.util.find_spec(module).origin).read_text()
    return ast.literal_eval(re.search(r"^__all__ = (\[.*?\])", source, re.M | re.S)[1])


def current():
    commands = flags_of_commands()
    return {
        *(f"command {name}" for name in commands),
        *(f"flag {name} {flag}" for name, flags in commands.items() for flag in flags),
        *(f"route {route}" for route in (*routes(), *counter_api_routes())),
        *(f"setting {name}" for name in settings()),
        *(f"python {module}.{name}" for module in PUBLIC_MODULES for name in python_names(module)),
    }


def stored():
    return set(STORED.read_text().splitlines()) if STORED.exists() else set()


def write():
    """Never takes anything out."""
    STORED.write_text("".join(f"{entry}\n" for entry in sorted(stored() | current())))
    return STORED
