import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

import spatiodemog as sd


@pytest.fixture(scope="module")
def browser():
    names = [os.environ.get("SPATIODEMOG_CHROMIUM", ""), "chromium", "chromium-browser", "google-chrome"]
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        pytest.skip("needs Chromium on the PATH, or its path in SPATIODEMOG_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser):
    """Open a file on a small laptop's screen. Any console error or request for anything else fails the test."""
    context = browser.new_context(viewport={"width": 1366, "height": 660}, offline=True)
    context.grant_permissions(["clipboard-read", "clipboard-write"])
    context.set_default_timeout(15_000)
    faults = []

    def open_page(file):
        page, address = context.new_page(), file.resolve().as_uri()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", lambda request: request.url.startswith((address, "blob:")) or faults.append(request.url))
        page.goto(address)
        return page

    yield open_page
    context.close()
    assert faults == []


@pytest.fixture(scope="session")
def odd_name():
    return "</script><b>x"


@pytest.fixture(scope="session")
def odd_panel(odd_name):
    """Simulated polygons, with markup wherever users' text can go."""
    frame = sd.datasets.simulate(60, seed=2).to_frame()
    frame["name"] = [odd_name, "Añasco", *(f"Town {id}" for id in frame.index[2:])]
    frame["parent"] += odd_name
    panel = sd.read_panel(frame.rename(columns={"young2010": odd_name}))
    panel.label = f"Simulated {odd_name}"
    return panel


@pytest.fixture
def explore(visit, tmp_path):
    """Save an explorer and open it, once it has all its answers."""

    def open_explorer(explorer):
        explorer.save(tmp_path / "explorer.html")
        page = visit(tmp_path / "explorer.html")
        page.wait_for_function("() => window.explorer?.shown")
        page.evaluate("() => explorer.answers.work()")
        return page

    return open_explorer
