"""The checks round every route, against a server that the test starts."""

import json

from playwright.sync_api import expect

from fgsp._board import routes
from fgsp._board.guard import MOST_BODY_BYTES

ROUTES = [*routes.QUERIES, *routes.COMMANDS, "download"]


def test_every_route_needs_the_token_the_host_and_the_origin(board):
    wrong = [
        {"Authorization": None},
        {"Authorization": f"Bearer {board.token[:-1]}"},
        {"Authorization": "Bearer é"},
        {"Origin": None},
        {"Origin": "null"},
        {"Origin": "http://example.test"},
        {"Origin": f"https://{board.host}"},
        {"Host": "example.test", "Origin": "http://example.test"},
        {"Host": f"{board.host}.example.test", "Origin": f"http://{board.host}.example.test"},
    ]
    for route in ROUTES:
        for headers in wrong:
            status, body, _ = board.send(f"/api/{route}", '{"version": 1}', **headers)
            assert (status, list(json.loads(body))) == (403, ["error"]), (route, headers)
        assert board.send(f"/api/{route}", None, "GET")[0] == 404
    assert board.ask("status")["version"] == 1


def test_only_the_pages_own_files_are_served_under_a_strict_policy(board):
    status, page, headers = board.send("/", None, "GET", Origin=None, Authorization=None)
    assert status == 200
    assert board.token.encode() not in page and b"Fortnight" not in page
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    assert not any(name.lower().startswith(("set-cookie", "access-control")) for name in headers)
    assert board.send("/", None, "GET", Host="example.test", Origin=None)[0] == 403
    for path in ("/../server.py", "/%2e%2e/server.py"):
        assert board.send(path, None, "GET")[0] == 404


def test_bad_requests_get_a_plain_refusal_and_change_nothing(board, tmp_path):
    assert board.send("/api/status", None, **{"Content-Length": str(MOST_BODY_BYTES + 1)})[0] == 413
    assert board.send("/api/status", None, **{"Transfer-Encoding": "chunked"})[0] == 411
    for body in (b"", b"[]", b"\xff", b"[" * 100_000, b'{"have": 1}', b'{"session": 1}'):
        assert board.send("/api/status", body)[0] == 400
    board.ask("undo", expecting=400)  # no version
    board.do("save", expecting=400, path=str(tmp_path / "elsewhere.json"))
    board.ask("download", expecting=400, kind="../plan.json")
    board.ask("revisions", expecting=400)  # no desk
    call = board.view()["calls"][0]["id"]
    refusals = {
        "needs a kind": {"kind": "sink", "call": call},
        "Volume: it must be over 0": {"kind": "volume", "call": call, "volume": "-5"},
        "start_h": {"kind": "move", "call": call, "start_h": float("nan")},
        "Nowhere": {"kind": "port", "call": call, "port": "Nowhere"},
        "c99": {"kind": "delete", "call": "c99"},
    }
    for words, edit in refusals.items():
        assert words in board.do("edit", expecting=400, edits=[edit])["error"]
    typed = {"kind": "close", "target": "Alfa", "from": "50", "to": "40"}
    assert board.ask("whatif", expecting=400, disturbances=[typed])["error"].startswith("Until: ")
    assert board.ask("status")["version"] == 1


def test_a_page_without_the_token_says_so(board, open_tab):
    tab = open_tab(f"http://{board.host}/")
    expect(tab.banners).to_contain_text("Open the one that fgsp board printed")
    assert tab.page.locator(".call").count() == 0
