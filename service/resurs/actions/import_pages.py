"""Importing in the browser: the page that takes a file, and the page of one upload."""

import re
from collections import defaultdict
from typing import Annotated

from fastapi import APIRouter, Depends, Form, Query, Request, Response, UploadFile
from fastapi.responses import HTMLResponse

from resurs.actions.changes import SignedIn
from resurs.actions.failed_files import failed_files
from resurs.actions.import_api import Confirmation, Imports, UploadRoute, UploadState
from resurs.actions.importer import Importer
from resurs.actions.requests import WithReason
from resurs.actions.uploads import Upload, too_large
from resurs.ingest.tables.questions import ROLE_CHOICES
from resurs.publish.access.changing import EngineersRoute
from resurs.publish.overview import CurrentOverview
from resurs.publish.pages.asset_records import just_done
from resurs.publish.pages.rendering import link, page
from resurs.publish.pages.routes import onward
from resurs.records import Quantity, SourceKind
from resurs.settings.csv import READING_ROLES
from resurs.store.audit import Action

_WAIT_S = 3  # a small file is done by then, and needs no page of progress
_ROWS = 30
_MOST_FIELDS = 20_000
_MOST_SUGGESTED_ASSETS = 2000
_OPTIONS = (
    *("asset", "time", "unit", "quantity", "point", "timezone"),
    *("date_format", "decimal", "encoding", "sheet", "good_status"),
)

Id = Annotated[str, Form()]

open_router = APIRouter(include_in_schema=False, default_response_class=HTMLResponse)
router = APIRouter(include_in_schema=False, default_response_class=HTMLResponse, route_class=EngineersRoute)


class _Confirmed(Confirmation):
    id: str


class _SetAside(WithReason):
    id: str


@open_router.get("/import")
def import_page(overview: CurrentOverview, done: int | None = None) -> str:
    store, most_bytes = overview.store, overview.site.settings.limits.upload_bytes
    recent = store.sources.recent(10 * _ROWS)
    imports = [one for one in recent if one.kind is not SourceKind.MQTT and (one.stored or not one.finished)]
    return page(
        "import.html",
        overview,
        warnings=overview.faults,
        done=just_done(overview, done),
        most_bytes=most_bytes,
        too_large=too_large(most_bytes),
        failed=failed_files(overview.site, _ROWS),
        imports=imports[:_ROWS],
        authors=store.audit.latest(Action.IMPORT, [one.id for one in imports[:_ROWS]]),
    )


@router.get("/upload")
def upload_page(importer: Imports, overview: CurrentOverview, id: Annotated[str, Query()]) -> str:
    upload = importer.uploads.get(id)
    state = UploadState.of(upload)
    return page(
        "upload.html",
        overview,
        warnings=overview.faults,
        upload=state,
        given=upload.given.stated(),
        replace=upload.replace,
        change_id=upload.change_id,
        asked={question.option for table in state.tables for question in table.questions},
        options=_OPTIONS,
        roles=ROLE_CHOICES,
        quantities=list(Quantity),
        asset_ids=[asset.id for asset in overview.site.register][:_MOST_SUGGESTED_ASSETS],
        assets=[change.asset for change in upload.preview.effect.verdicts] if upload.preview.effect else [],
    )


def send_file(request: Request, importer: Imports, file: UploadFile) -> Response:
    return _show(request, importer, importer.receive(file.filename or "", file.file))


router.add_api_route("/send-file", send_file, methods=["POST"], route_class_override=UploadRoute)


async def _fields(request: Request) -> dict[str, str]:
    form = await request.form(max_files=0, max_fields=_MOST_FIELDS)
    return {name: str(value).strip() for name, value in form.items()}


@router.post("/check-upload")
def check_upload(
    request: Request, importer: Imports, fields: Annotated[dict[str, str], Depends(_fields)]
) -> Response:
    upload = importer.uploads.get(fields.get("id", ""))
    roles: defaultdict[int, dict[int, str]] = defaultdict(dict)
    for name, role in fields.items():
        if role and (place := re.fullmatch(r"role-([0-9]{1,6})-([0-9]{1,6})", name)):
            date = fields.get(f"date-{place[1]}-{place[2]}") if role in READING_ROLES else None
            roles[int(place[1])][int(place[2])] = f"{role}@{date}" if date else role
    options: dict[str, object] = {name: fields[name] for name in _OPTIONS if fields.get(name)}
    if "good_status" in options:
        options["good_status"] = [status.strip() for status in fields["good_status"].split(",")]
    importer.check(upload, options, roles, replace="replace" in fields, afresh="afresh" in fields)
    return _show(request, importer, upload)


@router.post("/import-upload")
def import_upload(
    request: Request, importer: Imports, engineer: SignedIn, form: Annotated[_Confirmed, Form()]
) -> Response:
    upload = importer.uploads.get(form.id)
    importer.confirm(upload, form.revision, engineer.name, form.reason, remember=form.remember)
    return _show(request, importer, upload)


@router.post("/discard-upload")
def discard_upload(request: Request, importer: Imports, id: Id) -> Response:
    importer.discard(importer.uploads.get(id))
    return onward(request, "import")


@router.post("/open-failed-file")
def open_failed_file(request: Request, importer: Imports, id: Id) -> Response:
    return _show(request, importer, importer.receive_failed(id))


@router.post("/set-failed-file-aside")
def set_failed_file_aside(
    request: Request, importer: Imports, engineer: SignedIn, form: Annotated[_SetAside, Form()]
) -> Response:
    return onward(request, link("import", done=importer.set_aside(form.id, engineer.name, form.reason).id))


def _show(request: Request, importer: Importer, upload: Upload) -> Response:
    importer.wait(upload, _WAIT_S)
    return onward(request, link("upload", id=upload.id))
