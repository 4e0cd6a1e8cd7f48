"""What a request to the API must pass before its body is read."""

import math
import secrets
import time
from collections.abc import Callable

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send

PREFIX = "/v1"
MOST_BYTES = 16_384
MOST_FILE_BYTES = 20_000_000  # of a zone file
BURST = 1000  # requests at once
RATE_PER_S = 100.0  # and from then on


class Gate:
    """Only requests with the token count towards the rate, so others cannot use it up."""

    def __init__(
        self, app: ASGIApp, token: str, now_s: Callable[[], float] = time.monotonic
    ) -> None:
        self._app = app
        self._token = token.encode()
        self._now_s = now_s
        self._allowance, self._counted_s = float(BURST), now_s()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] == "http" and scope["path"].startswith(PREFIX):
            is_file = scope["method"] == "POST" and scope["path"].startswith(f"{PREFIX}/closures/")
            refusal = self.refusal(Headers(scope=scope), MOST_FILE_BYTES if is_file else MOST_BYTES)
        await (refusal or self._app)(scope, receive, send)

    def refusal(self, headers: Headers, most_bytes: int = MOST_BYTES) -> JSONResponse | None:
        scheme, _, token = headers.get("authorization", "").partition(" ")
        is_right = secrets.compare_digest(token.strip().encode("latin-1"), self._token)
        if scheme.lower() != "bearer" or not is_right:
            advice = "send the fleet's token, as in `Authorization: Bearer TOKEN`"
            return _problem(401, advice, {"WWW-Authenticate": "Bearer"})
        if "transfer-encoding" in headers:
            return _problem(411, "send the body in one piece, with its Content-Length")
        if int(headers.get("content-length", 0)) > most_bytes:
            return _problem(413, f"a request may have {most_bytes:,} bytes at most")
        since_s, self._counted_s = self._counted_s, self._now_s()
        self._allowance = min(self._allowance + (self._counted_s - since_s) * RATE_PER_S, BURST)
        if self._allowance < 1:
            limit = f"the limit is {RATE_PER_S:g} requests a second, after {BURST:,} at once"
            return _problem(429, limit, {"Retry-After": str(math.ceil(1 / RATE_PER_S))})
        self._allowance -= 1
        return None


def _problem(status: int, detail: str, headers: dict[str, str] | None = None) -> JSONResponse:
    return JSONResponse({"detail": detail}, status, headers)
