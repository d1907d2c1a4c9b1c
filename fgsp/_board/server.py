"""The board's HTTP server, on loopback only."""

import errno
import json
import mimetypes
import os
import secrets
import socket
import traceback
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import quote

import uvicorn
from pydantic import BaseModel, ValidationError, validate_call
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from fgsp._board import routes
from fgsp._board.downloads import download
from fgsp._board.guard import Guard
from fgsp._board.session import Session
from fgsp._board.sources import Conflict
from fgsp._model.errors import InputError

HOST = "127.0.0.1"


class _Seen(BaseModel):
    """What a page says of itself with each command."""

    version: int
    have: tuple[str, ...] = ()


def listen(port: int) -> socket.socket:
    """Port 0 is any free one."""
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        why = (
            "is in use"
            if error.errno == errno.EADDRINUSE
            else f"cannot be used ({os.strerror(error.errno or 0)})"
        )
        raise InputError(
            f"port {port} {why}. Give another --port, or leave it out for any free one."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer may wait 40 ms
    return listener


def make_server(session: Session, listener: socket.socket) -> tuple[uvicorn.Server, str]:
    """A server to `run([listener])`, and the address of its page, which holds a new token."""
    port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
    config = uvicorn.Config(
        Guard(_application(session), port, token),
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        log_level="error",
        timeout_graceful_shutdown=2,
    )
    # A fragment is never sent, so the token is in no request's address.
    return uvicorn.Server(config), f"http://{HOST}:{port}/#token={token}"


def _application(session: Session) -> Starlette:
    async def api(request: Request) -> Response:
        return await run_in_threadpool(_answer, session, request.path_params["name"], await request.body())

    # On Windows the registry may give these other types, which a browser would refuse.
    for suffix, kind in {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}.items():
        mimetypes.add_type(kind, suffix)
    page = StaticFiles(directory=Path(__file__).with_name("static"), html=True)
    return Starlette(routes=[Route("/api/{name}", api, methods=["POST"]), Mount("/", page)])


def _answer(session: Session, name: str, body: bytes) -> Response:
    try:
        return _dispatched(session, name, _arguments(body))
    except InputError as error:
        return _json({"error": str(error)}, 409 if isinstance(error, Conflict) else 400)
    except ValidationError as error:
        where = ", ".join(".".join(map(str, problem["loc"])) for problem in error.errors()[:5])
        return _json({"error": f"The request is not understood: see {where}."}, 400)
    except Exception as error:
        if os.environ.get("FGSP_TRACEBACK"):
            traceback.print_exception(error)
        fault = f"{type(error).__name__}: {error}"
        return _json(
            {"error": f"fgsp failed, through no fault of yours ({fault}). Your edits are kept."}, 500
        )


def _arguments(body: bytes) -> dict[str, Any]:
    try:
        arguments = json.loads(body)
    except (ValueError, RecursionError):
        arguments = None
    if not isinstance(arguments, dict) or "session" in arguments:
        raise InputError("The request must be a JSON object of the route's arguments.")
    return arguments


def _dispatched(session: Session, name: str, arguments: dict[str, Any]) -> Response:
    if name == "download":
        file_name, content = _checked(download)(session, **arguments)
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file_name)}"}
        return Response(content, media_type="application/octet-stream", headers=headers)
    if name in routes.QUERIES:
        return _json(_checked(routes.QUERIES[name])(session, **arguments))
    if name not in routes.COMMANDS:
        return _json({"error": "There is no such route."}, 404)
    seen = _Seen.model_validate(arguments)
    own = {key: value for key, value in arguments.items() if key not in _Seen.model_fields}
    with session.changing(seen.version):
        extras = _checked(routes.COMMANDS[name])(session, **own)
    return _json(session.status(seen.have) | (extras or {}))


@cache
def _checked(route: routes.Route) -> routes.Route:
    """The function, with its arguments checked against their annotations."""
    return validate_call(config={"arbitrary_types_allowed": True})(route)


def _json(content: object, status: int = 200) -> Response:
    text = json.dumps(content, allow_nan=False, separators=(",", ":"))
    return Response(text, status, media_type="application/json")
