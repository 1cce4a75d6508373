"""The web application on the daemon's port."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, PlainTextResponse, Response
from starlette.exceptions import HTTPException

from resurs import __version__
from resurs.errors import NotFoundError, ResursError, StoreUnavailableError
from resurs.publish import api
from resurs.publish.access.gate import Gate
from resurs.publish.access.guesses import TooManyGuessesError
from resurs.publish.guard import Guard, warn_if_exposed
from resurs.publish.overview import UnknownAssetError
from resurs.publish.pages import plan, routes, sign_in
from resurs.publish.pages.rendering import wants_json
from resurs.publish.service import Service

__all__ = ["Service", "create_app"]

_METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_DESCRIPTION = (
    "Times are UTC, lives are in years from `as_of`, and null means not known. A change needs an engineer's "
    "name and password, sent by HTTP Basic authentication. So does reading, with any user's password or the "
    "shared one, if the service has a shared one."
)
_NOT_HERE = {
    404: "There is nothing at this address.",
    405: "This address does not take that method. /api lists what each takes.",
}


def create_app(service: Service, *, pages: bool = True) -> FastAPI:
    """Without `pages` it serves only the metrics and the health routes."""
    app = FastAPI(
        title="Resurs",
        version=__version__,
        description=_DESCRIPTION,
        openapi_url="/openapi.json" if pages else None,
        docs_url=None,  # FastAPI's own pages load their scripts from another host
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.service = service
    app.state.gate = Gate(service)
    warn_if_exposed(service.site().settings.http)
    app.add_middleware(Guard, gate=app.state.gate)

    @app.get("/metrics", include_in_schema=False)
    def metrics() -> Response:
        return Response(service.metrics(), media_type=_METRICS_TYPE)

    @app.get("/healthz", include_in_schema=False)
    async def healthz() -> PlainTextResponse:
        return PlainTextResponse("ok\n")

    @app.get("/readyz", include_in_schema=False)
    def readyz() -> PlainTextResponse:
        problems = service.problems()
        return PlainTextResponse("\n".join(problems or ["ok"]) + "\n", 503 if problems else 200)

    if pages:
        for router in api.router, routes.router, plan.router, sign_in.router:
            app.include_router(router)
        for kind in (ResursError, RequestValidationError, HTTPException):
            app.add_exception_handler(kind, _refuse)
    return app


def _refuse(request: Request, error: Exception) -> Response:
    status, message = _explain(error)
    headers = getattr(error, "headers", None)
    if wants_json(request):
        return JSONResponse({"detail": message}, status, headers)
    return routes.error_page(status, message, headers)


def _explain(error: Exception) -> tuple[int, str]:
    match error:
        case StoreUnavailableError():
            return 503, f"The store is unavailable, so the state of the assets is not known: {error}"
        case UnknownAssetError() | NotFoundError():
            return 404, str(error)
        case TooManyGuessesError():
            return 429, str(error)
        case HTTPException():
            return error.status_code, _NOT_HERE.get(error.status_code, error.detail)
        case RequestValidationError():
            faults = (
                f"{fault['loc'][-1]}: {_cause(fault['type'], fault['msg'])}" for fault in error.errors()
            )
            return 422, "; ".join(faults)
    return 400, str(error)


def _cause(kind: str, message: str) -> str:
    plainly = {
        "extra_forbidden": "there is no such parameter",
        "missing": "this parameter is required",
        "string_too_short": "it must not be empty",
        "model_attributes_type": "send a JSON object, with Content-Type: application/json",
        "string_pattern_mismatch": "pass the `next` of the page before, unchanged",
    }
    return plainly.get(kind, message.removeprefix("Value error, "))
