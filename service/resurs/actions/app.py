"""The whole web application: the pages and the API of `publish`, and the routes that change things."""

from fastapi import FastAPI

from resurs.actions import api, forms, what_if
from resurs.publish import app as publishing
from resurs.publish.service import Service

ROUTERS = api.router, forms.router, what_if.router


def create_app(service: Service, *, pages: bool = True) -> FastAPI:
    """Without `pages` it serves only the metrics and the health routes."""
    app = publishing.create_app(service, pages=pages)
    if pages:
        for router in ROUTERS:
            app.include_router(router)
    return app
