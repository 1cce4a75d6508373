"""The templates, and the filters that they word things with. Every value is escaped."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from functools import cache
from importlib.resources import files
from typing import TYPE_CHECKING
from urllib.parse import urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from resurs import __version__
from resurs.clock import from_us
from resurs.publish.pages import verdict
from resurs.results import wording

if TYPE_CHECKING:
    from starlette.requests import Request

    from resurs.publish.overview import Overview

_EXCERPT = 300  # bytes

_request: ContextVar["Request"] = ContextVar("request")


@contextmanager
def answering(request: "Request") -> Iterator[None]:
    """Within this, `page` knows who is looking and at which address."""
    token = _request.set(request)
    try:
        yield
    finally:
        _request.reset(token)


def page(template: str, overview: "Overview | None" = None, **values: object) -> str:
    """A page of the running service. With an overview, its warnings head the page."""
    request = _request.get()
    common = {
        "root": root(request),
        "here": here(request),
        "visitor": request.state.visitor,
        "overview": overview,
        "warnings": overview.warnings if overview else [],
    }
    return render(template, **common | values)


def wants_json(request: "Request") -> bool:
    """Whether the API or forms.js is asking, so that a refusal is no page."""
    return request.scope["path"].startswith("/api/") or request.headers.get("accept") == "application/json"


def root(request: "Request") -> str:
    """The way from this request's address to the fleet page's folder."""
    return "../" * (str(request.scope["path"]).count("/") - 1)


def here(request: "Request") -> str:
    """The address to come back to after signing in, from the fleet page's folder. Not a form's target."""
    if request.method != "GET":
        return ""
    query = request.scope["query_string"].decode(errors="replace")
    return str(request.scope["path"]).lstrip("/") + (f"?{query}" if query else "")


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(values)


@cache
def static(name: str) -> str:
    return (files(__package__) / "static" / name).read_text(encoding="utf-8")


@cache
def static_names() -> frozenset[str]:
    return frozenset(file.name for file in (files(__package__) / "static").iterdir())


def link(page: str, /, **parameters: object) -> str:
    """Relative, so that the pages also work under a proxy's prefix."""
    query = urlencode({name: value for name, value in parameters.items() if value})
    return f"{page}?{query}" if query else page


def _moment(time: datetime | None) -> str:
    return "–" if time is None else f"{time.astimezone(UTC):%Y-%m-%d %H:%M}"


def _fixed(value: float | None, decimals: int = 2) -> str:
    return "–" if value is None else f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def _subscripted(formula: str) -> Markup:
    return Markup(re.sub(r"_([^\W_²]+)", r"<sub>\1</sub>", str(escape(formula))))


def _excerpt(raw: bytes) -> str:
    text = raw[:_EXCERPT].decode(errors="backslashreplace").strip()
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text) + "…" * (len(raw) > _EXCERPT)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.globals.update(link=link, version=__version__)
    environment.filters.update(
        years=wording.years,
        probability=wording.probability,
        day=wording.day,
        day_of_us=lambda time_us: wording.day(from_us(time_us)),
        state=verdict.state,
        moment=_moment,
        fixed=_fixed,
        subscripted=_subscripted,
        excerpt=_excerpt,
        ago=lambda time, now: f"{wording.duration(max((now - time).total_seconds(), 0))} ago",
    )
    return environment
