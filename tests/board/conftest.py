"""Boards served on loopback, and tabs of a real browser on them."""

import http.client
import json
import threading
from contextlib import ExitStack, closing
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from fgsp._board.server import listen, make_server
from fgsp._board.session import Session
from fgsp._board.sources import Files
from tests.board import cases
from tests.reporting.conftest import browser as browser

PATIENCE_MS = 60_000  # for a busy machine


class Client:
    """Speaks to a board as its page does."""

    def __init__(self, url, session=None):
        self.url, self.session = url, session
        self.host, self.token = urlsplit(url).netloc, url.partition("#token=")[2]

    def send(self, path, body=b"{}", method="POST", **headers):
        usual = {"Host": self.host, "Origin": f"http://{self.host}", "Authorization": f"Bearer {self.token}"}
        with closing(http.client.HTTPConnection(self.host, timeout=60)) as connection:
            connection.request(
                method, path, body, {k: v for k, v in (usual | headers).items() if v is not None}
            )
            response = connection.getresponse()
            return response.status, response.read(), response.headers

    def ask(self, route, expecting=200, **arguments):
        status, body, _ = self.send(f"/api/{route}", json.dumps(arguments))
        assert status == expecting, body
        return json.loads(body)

    def do(self, route, expecting=200, **arguments):
        return self.ask(route, expecting, version=self.ask("status")["version"], **arguments)

    def view(self):
        status = self.ask("status")
        return status["views"][status["view"]]

    def lifts(self):
        lifts = sorted((c for c in self.view()["calls"] if c["kind"] == "lift"), key=lambda c: c["start_h"])
        return [(c["ship"], c["place"], round(c["start_h"], 2), round(c["volume_m3"])) for c in lifts]

    def move_first_lift(self, start_h):
        return self.do(
            "edit", edits=[{"kind": "move", "call": self.view()["calls"][0]["id"], "start_h": start_h}]
        )


class Tab:
    def __init__(self, page):
        self.page = page
        self.verdict, self.toast = page.locator("#verdict b"), page.locator("#toast")
        self.panel, self.banners = page.locator("#panel"), page.locator("#banners")

    def call(self, words):
        return self.page.get_by_role("option", name=words)

    def figure(self, name):
        return self.page.locator(".tile", has=self.page.get_by_text(name, exact=True)).locator("dd")

    def settle(self):
        self.page.wait_for_selector("body:not([data-waiting])")

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def type(self, *texts):
        """Each into the next field."""
        for index, text in enumerate(texts):
            if index:
                self.page.keyboard.press("Tab")
            self.page.keyboard.type(text)
        self.settle()

    def click(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        self.settle()

    def row_y(self, name):
        return centre(self.page.locator("#row-labels .label", has_text=name).first)[1]

    def px_per_hour(self):
        now, horizon = (centre(self.page.locator(f"#rows .{line}-line"))[0] for line in ("now", "horizon"))
        return (horizon - now) / 336

    def hold(self, call, hours=0, y=None):
        """Press on a call, and move it without letting go."""
        from_x, from_y = centre(self.call(call).locator(".bar"))
        self.page.mouse.move(from_x, from_y)
        self.page.mouse.down()
        self.page.mouse.move(from_x + hours * self.px_per_hour(), y or from_y, steps=3)

    def drop(self):
        self.page.mouse.up()
        self.settle()

    def drag(self, call, hours=0, y=None):
        self.hold(call, hours, y)
        self.drop()


def centre(locator):
    # Measured in one step, since the chart may be drawn again at any moment.
    while not (box := locator.evaluate("e => e.isConnected && e.getBoundingClientRect().toJSON()")):
        pass
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


@pytest.fixture(autouse=True)
def state_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FGSP_STATE_DIR", str(tmp_path / "state"))
    return tmp_path / "state"


@pytest.fixture
def files(tmp_path):
    return cases.write(tmp_path)


@pytest.fixture
def serve():
    with ExitStack() as stack:

        def start(source):
            session = stack.enter_context(closing(Session(source, {"workers": 1})))
            listener = listen(0)  # the server closes it
            server, url = make_server(session, listener)
            threading.Thread(target=server.run, args=([listener],), daemon=True).start()
            client = Client(url, session)
            client.send("/", method="GET", body=None)  # waits until it runs
            stack.callback(setattr, server, "should_exit", True)
            return client

        yield start


@pytest.fixture
def board(serve, files):
    return serve(Files(*files))


@pytest.fixture
def open_tab(browser):
    """The browser is far from the scenario's time zone. No script may fail, or break the content policy."""
    context = browser.new_context(timezone_id="Asia/Tokyo", viewport={"width": 1280, "height": 720})
    context.set_default_timeout(PATIENCE_MS)
    expect.set_options(timeout=PATIENCE_MS)
    complaints = []

    def open_at(url):
        page = context.new_page()
        page.on("pageerror", lambda error: complaints.append(error.stack))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("dialog", lambda dialog: complaints.append(dialog.message))
        page.goto(url)
        page.wait_for_selector("#verdict, .banner")
        return Tab(page)

    yield open_at
    context.close()
    assert [text for text in complaints if not text.startswith("Failed to load resource")] == []


@pytest.fixture
def tab(board, open_tab):
    return open_tab(board.url)
