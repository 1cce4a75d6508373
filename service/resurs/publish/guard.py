"""What stands before every route: who is asking, from which site, and the headers that confine a browser."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from ipaddress import ip_address

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from resurs.errors import StoreUnavailableError
from resurs.publish.access.changing import CHALLENGE
from resurs.publish.access.gate import COOKIE, Gate
from resurs.publish.access.guesses import TooManyGuessesError
from resurs.publish.access.origin import is_from_another_site
from resurs.publish.access.visitor import STRANGER, Visitor
from resurs.publish.pages.rendering import answering, here, link, root, wants_json
from resurs.settings import HttpSettings

log = logging.getLogger(__name__)

_HEALTH_PATHS = ("/healthz", "/readyz")
_SIGN_IN_PATHS = (
    "/sign-in",
    "/static/base.css",
    "/static/pages.css",
    "/static/forms.css",
    "/static/icon.svg",
)
_READING = ("GET", "HEAD", "OPTIONS")
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # with no-referrer, our own forms would not name their origin
    "Cache-Control": "no-store",  # a page from the cache would show an old verdict as the present one
}
_NO_PASSWORD = (
    "Resurs needs a user's name and password, or the shared ones that its settings give under [http]."
)
_ANOTHER_SITE = (
    "This request came from another site's page, so nothing was changed. "
    "If Resurs stands behind a proxy, have it pass on the Host header."
)


class Guard:
    """ASGI middleware. With a shared password set, a stranger gets only the health routes and the sign-in."""

    def __init__(self, app: ASGIApp, gate: Gate) -> None:
        self._app = app
        self._gate = gate

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_confined(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        request = Request(scope)
        request.state.visitor = STRANGER
        refusal = None if scope["path"] in _HEALTH_PATHS else await run_in_threadpool(self._admit, request)
        with answering(request):
            await (refusal or self._app)(scope, receive, send_confined)

    def _admit(self, request: Request) -> Response | None:
        """Notes the visitor in the request, and gives the refusal if there is one."""
        if request.method not in _READING and is_from_another_site(request.headers):
            return _refusal(request, 403, _ANOTHER_SITE)
        if request.scope["path"] in _SIGN_IN_PATHS:
            return None
        try:
            request.state.visitor = visitor = self._identify(request)
            if visitor.name or not self._gate.is_locked:
                return None
            if _is_a_person(request) and request.app.state.service.store.users.roles():
                return RedirectResponse(root(request) + link("sign-in", next=here(request)), 303)
        except TooManyGuessesError as error:
            return _refusal(request, 429, str(error), error.headers)
        except StoreUnavailableError:
            if "authorization" in request.headers or COOKIE in request.cookies:
                return _refusal(request, 503, "The store is unavailable, so only the shared password works.")
        if request.method not in _READING and COOKIE in request.cookies:
            return _refusal(request, 403, "Your sign-in has ended, so nothing was changed. Sign in again.")
        return _refusal(request, 401, _NO_PASSWORD, CHALLENGE)

    def _identify(self, request: Request) -> Visitor:
        gate = self._gate
        if request.method in _READING and not gate.is_locked:
            # No password is needed, so one that a proxy asked for is not ours to judge.
            with suppress(StoreUnavailableError):
                return gate.by_cookie(request)
            return STRANGER
        visitor = gate.by_cookie(request)
        return visitor if visitor.name else gate.by_header(request)


def _is_a_person(request: Request) -> bool:
    """A program gets the challenge of HTTP Basic authentication, as does whoever asks for that."""
    path = request.scope["path"]
    for_programs = path.startswith("/api/") or path in ("/metrics", "/shared-password")
    return "text/html" in request.headers.get("accept", "") and not for_programs


def _refusal(request: Request, status: int, text: str, headers: Mapping[str, str] | None = None) -> Response:
    if wants_json(request):
        return JSONResponse({"detail": text}, status, headers)
    return PlainTextResponse(text + "\n", status, headers)


def warn_if_exposed(settings: HttpSettings) -> None:
    if not (settings.password or _is_loopback(settings.listen.host)):
        log.warning(
            "Listening on %s, beyond loopback, with no password: whoever reaches it can read everything. "
            "Set password_file or password_env under [http].",
            settings.listen,
        )


def _is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"
