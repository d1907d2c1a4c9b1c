"""A real browser, cut off from the network."""

import os
import shutil
from dataclasses import dataclass, field

import pytest
from playwright.sync_api import Page, sync_playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")


@dataclass
class Shown:
    page: Page
    complaints: list[str] = field(default_factory=list)
    requests: list[str] = field(default_factory=list)

    def section(self, title):
        return self.page.locator("section", has=self.page.get_by_role("heading", name=title, exact=True))

    def rows(self, title):
        script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
        return self.section(title).locator("tbody tr:visible").evaluate_all(script)

    def texts(self, title, selector="svg text"):
        return self.section(title).locator(selector).all_text_contents()

    def captions(self, title):
        return [text.strip() for text in self.texts(title, ".textpoint text") if text.strip()]

    def bars(self, title, kind):
        """The bars drawn for one entry of a Gantt chart's legend, plan strips included."""
        script = """(charts, kind) => charts.flatMap(chart => [...chart.querySelectorAll('.trace.bars')]
            .filter(trace => trace.__data__[0].trace.name === kind)
            .flatMap(trace => [...trace.querySelectorAll('.point path')])
            .map(path => path.getBoundingClientRect().toJSON()))"""
        self.section(title).scroll_into_view_if_needed()
        return self.section(title).locator(".chart").evaluate_all(script, kind)

    def hover(self, box):
        """The lines of the label that pointing at the box brings up."""
        self.page.mouse.move(0, 0)
        self.page.locator(".hovertext").wait_for(state="detached")
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        self.page.locator(".hovertext").wait_for()
        return self.page.locator(".hovertext .line").all_text_contents()


@pytest.fixture(scope="package")
def browser():
    path = os.environ.get("FGSP_CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(
            "No Chromium: install it or set FGSP_CHROMIUM."
        )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def show(browser):
    """Opens a page. Every chart must draw, with nothing fetched and nothing on the console."""
    # A reader far from the scenario's time zone must see the same dates.
    context = browser.new_context(timezone_id="Asia/Tokyo", offline=True)
    context.set_default_timeout(90_000)  # for a busy machine
    opened = []

    def open_page(path, width=1280):
        shown = Shown(page := context.new_page())
        page.set_viewport_size({"width": width, "height": 900})
        opened.append((shown, path))
        context.route(lambda url: not url.startswith("file:"), lambda route: route.abort())
        page.on("request", lambda request: shown.requests.append(request.url))
        page.on("console", lambda message: shown.complaints.append(message.text))
        page.on("pageerror", lambda error: shown.complaints.append(str(error)))
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-drawn]")
        assert page.locator(".chart:not(:has(.trace path))").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        return shown

    yield open_page
    context.close()
    for shown, path in opened:
        assert shown.complaints == []
        assert shown.requests == [path.as_uri()]
