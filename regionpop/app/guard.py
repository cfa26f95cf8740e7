"""Only the page that was opened from the printed address may use the server."""

import secrets
from dataclasses import dataclass

from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from regionpop.language import Language

_POLICY = (
    b"default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:; font-src 'self'; "
    b"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = [
    (b"content-security-policy", _POLICY),
    (b"referrer-policy", b"same-origin"),
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-store"),
]


@dataclass(frozen=True)
class Guard:
    """The token keeps out other users of the machine, and Host and Origin keep out other sites in the browser."""

    app: ASGIApp
    token: str
    port: int
    say: Language

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        if scope["type"] == "http":
            refusal = PlainTextResponse(self.say("Open the address that `regionpop app` printed."), 403)
            await (self.app if self._allows(scope) else refusal)(scope, receive, with_headers)

    def _allows(self, scope: Scope) -> bool:
        headers, given = Headers(scope=scope), scope["path"].removeprefix("/").partition("/")[0]
        hosts = [f"{name}:{self.port}" for name in ("127.0.0.1", "localhost")]
        is_ours = headers.get("host") in hosts and headers.get("origin") in (None, f"http://{headers.get('host')}")
        return is_ours and secrets.compare_digest(given.encode(), self.token.encode())
