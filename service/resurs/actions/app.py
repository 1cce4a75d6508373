"""The whole web application: the pages and the API of `publish`, and the routes that change things."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import APIRouter, FastAPI
from starlette.concurrency import run_in_threadpool

from resurs.actions import api, forms, import_api, import_pages, what_if
from resurs.actions.importer import Importer
from resurs.ingest.isolation import ImportProcess
from resurs.publish import app as publishing
from resurs.publish.service import Service

ROUTERS = (
    *(api.router, import_api.router, what_if.router),
    *(forms.router, import_pages.router, import_pages.open_router),
)


def create_app(service: Service, *, pages: bool = True, process: ImportProcess | None = None) -> FastAPI:
    """Without `pages` it serves only the metrics and the health routes. Uploads are read in `process`."""
    app = publishing.create_app(service, pages=pages)
    if pages:
        app.state.importer = Importer(service, process)
        for router in *ROUTERS, APIRouter(lifespan=_closing_importer):
            app.include_router(router)
    return app


@asynccontextmanager
async def _closing_importer(app: FastAPI) -> AsyncIterator[None]:
    yield
    await run_in_threadpool(app.state.importer.close)
