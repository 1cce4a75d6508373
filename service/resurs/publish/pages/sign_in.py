"""Signing in and out."""

import re
from typing import Annotated

from fastapi import APIRouter, Form, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response

from resurs.publish.access.changing import LimitedRoute
from resurs.publish.access.gate import COOKIE, SESSION, Gate
from resurs.publish.access.guesses import TooManyGuessesError
from resurs.publish.pages.rendering import page

Field = Annotated[str, Form()]

router = APIRouter(include_in_schema=False, default_response_class=HTMLResponse, route_class=LimitedRoute)


@router.get("/sign-in")
def sign_in_form(request: Request, next: str = "") -> str:
    return _form(request, next)


@router.post("/sign-in")
def sign_in(request: Request, name: Field = "", password: Field = "", next: Field = "") -> Response:
    gate: Gate = request.app.state.gate
    try:
        user = gate.check(request, name, password)
    except TooManyGuessesError as error:
        return HTMLResponse(_form(request, next, name, str(error)), 429, error.headers)
    if user is None:
        return HTMLResponse(_form(request, next, name, "The name or the password is wrong."), 403)
    answer = _onward(next)
    _set_cookie(request, answer, gate.open_session(user), int(SESSION.total_seconds()))
    return answer


@router.post("/sign-out")
def sign_out(request: Request) -> Response:
    request.app.state.service.store.users.close_session(request.cookies.get(COOKIE, ""))
    answer = _onward("")
    _set_cookie(request, answer, "", 0)
    return answer


@router.get("/shared-password")
def shared_password(next: str = "") -> Response:
    """The guard has the browser ask for the shared password here. It then sends it with every request."""
    return _onward(next)


def _form(request: Request, next: str, name: str = "", fault: str = "") -> str:
    return page(
        "sign_in.html",
        next=next,
        name=name,
        fault=fault,
        has_users=bool(request.app.state.service.store.users.roles()),
        has_shared_password=request.app.state.gate.is_locked,
    )


def _onward(address: str) -> Response:
    """To one of our own pages, whatever the link to the sign-in asked for."""
    return RedirectResponse("./" + (address if re.fullmatch(r"[a-z-]*(\?.*)?", address) else ""), 303)


def _set_cookie(request: Request, answer: Response, token: str, age_s: int) -> None:
    """With no path, it holds for the sign-in page's folder, which is right under a proxy's prefix too."""
    secure = request.url.scheme == "https" or request.headers.get("origin", "").startswith("https:")
    answer.set_cookie(COOKIE, token, age_s, path=None, secure=secure, httponly=True, samesite="lax")
