"""What every page must pass."""

import os
import re
from pathlib import Path
from urllib.parse import urlsplit

from axe_playwright_python.base import AXE_SCRIPT

WIDTHS = (390, 1280)
RUN_AXE = """async () => {
    const tags = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
    const result = await axe.run({preload: false, runOnly: tags, resultTypes: ["violations"]});
    return result.violations.flatMap(each => each.nodes.slice(0, 3).map(node => `${each.help}: ${node.html}`));
}"""
# axe no longer looks for these, but a label or a Copy button would find the wrong field.
DOUBLED_IDS = "[...document.querySelectorAll('[id]')].map(each => each.id).filter((id, n, all) => all.indexOf(id) < n)"
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


def watch(page, origin, elsewhere=None):
    """Returns a list that gathers script errors, breaches of the CSP, server errors and calls to other hosts."""
    faults = []

    def on_console(message):
        if "Content Security Policy" in message.text:
            faults.append(f"{page.url}: {message.text}")

    def on_request(request):
        if elsewhere and any(url.startswith(elsewhere) for url in (request.url, page.url)):
            return
        if not request.url.startswith((f"{origin}/", "data:", "blob:")):
            faults.append(f"{page.url} loads {request.url}")

    def on_response(response):
        if response.status >= 500 or (response.status == 404 and "/static/" in response.url):
            faults.append(f"{response.url} gave {response.status}")

    page.on("console", on_console)
    page.on("request", on_request)
    page.on("response", on_response)
    page.on("pageerror", lambda error: faults.append(f"{page.url}: {error}"))
    return faults


def page_faults(page, name=""):
    """Runs axe, and looks for sideways scrolling, on a phone and a desktop. SCREENSHOTS names a folder for pictures."""
    page.wait_for_load_state()
    page.evaluate(AXE_SCRIPT)
    faults = [f"{page.url}: two elements have the id {each}" for each in page.evaluate(DOUBLED_IDS)]
    for width in WIDTHS:
        page.set_viewport_size({"width": width, "height": 900})
        if folder := os.environ.get("SCREENSHOTS"):
            name = name or re.sub(r"\W+", "-", urlsplit(page.url).path).strip("-")[:80]
            page.screenshot(path=Path(folder) / f"{name}-{width}.png", full_page=True, caret="initial")
        found = page.evaluate(RUN_AXE)
        if (overflow := page.evaluate(OVERFLOW)) > 0:
            found.append(f"The page is {overflow} pixels too wide")
        faults += [f"{page.url} at {width}: {fault}" for fault in found]
    return faults


def check_page(page, name=""):
    faults = page_faults(page, name)
    assert not faults, "\n".join(faults)
