"""The kind of route that changes something. Only an engineer gets as far as having a body read."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import HTTPException, Request, Response
from fastapi.routing import APIRoute
from starlette.concurrency import run_in_threadpool
from starlette.types import Message

from resurs.publish.access.visitor import Visitor
from resurs.store.users import UserRole

CHALLENGE = {"WWW-Authenticate": 'Basic realm="Resurs", charset="UTF-8"'}
FORM_BYTES = 1_000_000

Handler = Callable[[Request], Coroutine[Any, Any, Response]]


class LimitedRoute(APIRoute):
    """Refuses a large body, by its stated length if it has one, and else as soon as it has grown so."""

    def get_route_handler(self) -> Handler:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            await self.admit(request)
            return await handle(_limited(request, *self.limit(request)))

        return guarded

    async def admit(self, request: Request) -> None:
        """Raises HTTPException to turn the request away."""

    def limit(self, request: Request) -> tuple[int, str]:
        """The most bytes, and what to say beyond them."""
        return FORM_BYTES, f"A request may hold {FORM_BYTES // 10**6} MB at most."


class EngineersRoute(LimitedRoute):
    async def admit(self, request: Request) -> None:
        visitor: Visitor = request.state.visitor
        if request.method == "GET" and not visitor.name:  # where all may read, the guard checks no password
            visitor = await run_in_threadpool(request.app.state.gate.by_header, request)
        if visitor.may_change:
            return
        if UserRole.ENGINEER not in await run_in_threadpool(request.app.state.service.store.users.roles):
            raise HTTPException(
                403,
                "This site has no engineer, so nothing can be changed over HTTP. "
                "On the server, run: resurs user add NAME --role engineer",
            )
        if visitor.name:
            raise HTTPException(403, f"{visitor.name} may only read. This needs an engineer's sign-in.")
        if request.scope["path"].startswith("/api/"):
            raise HTTPException(401, "This needs an engineer's name and password.", CHALLENGE)
        raise HTTPException(403, "Sign in as an engineer first. Nothing was changed.")


def _limited(request: Request, most_bytes: int, message: str) -> Request:
    stated = request.headers.get("content-length", "")
    if stated.isdecimal() and int(stated) > most_bytes:
        raise HTTPException(413, message)
    received = 0

    async def receive() -> Message:
        nonlocal received
        part = await request.receive()
        received += len(part.get("body", b""))
        if received > most_bytes:
            raise HTTPException(413, message)
        return part

    return Request(request.scope, receive)
