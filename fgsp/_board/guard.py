"""The one check round every route, which keeps other sites and other users of the machine out."""

from hmac import compare_digest

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_BODY_BYTES = 1_000_000
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_NO_TOKEN = "This address does not have the running board's token. Open the one that fgsp board printed."


class Guard:
    """GET fetches the page's own files, which hold no data. All else needs the token and the Origin."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app = app
        suffix = "" if port == 80 else f":{port}"
        self._hosts = (f"127.0.0.1{suffix}", f"localhost{suffix}")
        self._authorization = f"Bearer {token}".encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        app = self._app
        if refusal := self._refusal(scope["method"], Headers(scope=scope)):
            status, reason = refusal
            app = JSONResponse({"error": reason}, status)
        await app(scope, receive, send_with_headers)

    def _refusal(self, method: str, headers: Headers) -> tuple[int, str] | None:
        host, origin = headers.get("host"), headers.get("origin")
        if host not in self._hosts:
            return 403, f"The board answers only at {self._hosts[0]}."
        is_fetching = method in ("GET", "HEAD")
        if origin != f"http://{host}" and not (is_fetching and origin is None):
            return 403, "The board answers only its own page."
        if is_fetching:
            return None
        if not compare_digest(headers.get("authorization", "").encode(), self._authorization):
            return 403, _NO_TOKEN
        # The server reads no more than the stated length, so checking that is enough.
        length = headers.get("content-length", "")
        if not length.isdecimal() or "transfer-encoding" in headers:
            return 411, "A request must state its length."
        if int(length) > MOST_BODY_BYTES:
            return 413, f"The request is over the limit of {MOST_BODY_BYTES:,} bytes."
        return None
