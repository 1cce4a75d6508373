"""Importing through the API: send a file, answer its questions, and confirm."""

from typing import Annotated, Any, Self

from fastapi import APIRouter, Depends, File, Request, UploadFile
from pydantic import BaseModel, Field

from resurs.actions import requests
from resurs.actions.changes import SignedIn
from resurs.actions.failed_files import FailedFile, failed_files
from resurs.actions.importer import Importer
from resurs.actions.preview import Effect, Refused, refused
from resurs.actions.uploads import Stage, Upload, too_large
from resurs.ingest.tables.questions import TableView
from resurs.publish.access.changing import EngineersRoute
from resurs.publish.api import PREFIX, PROBLEMS
from resurs.store.audit import Change

_WAIT_S = 20
_ENVELOPE_BYTES = 10_000  # what a form adds around its file
_FAILED_FILES = 1000


class UploadRoute(EngineersRoute):
    def limit(self, request: Request) -> tuple[int, str]:
        most_bytes = request.app.state.service.site().settings.limits.upload_bytes
        return most_bytes + _ENVELOPE_BYTES, too_large(most_bytes)


def _importer(request: Request) -> Importer:
    return request.app.state.importer


Imports = Annotated[Importer, Depends(_importer)]

router = APIRouter(prefix=PREFIX, responses=PROBLEMS, route_class=EngineersRoute)


class Answers(requests.RequestBody):
    """How to read the file."""

    options: dict[str, Any] = Field(
        default_factory=dict, description='The options of `resurs import`, such as {"asset": "W-7"}.'
    )
    roles: dict[int, dict[int, str]] = Field(
        default_factory=dict, description='By table and column, from 0, such as {"0": {"3": "ignore"}}.'
    )
    replace: bool = Field(False, description="Supersede stored readings of the same point and time.")


class Confirmation(requests.WithReason):
    """The go-ahead for an import."""

    remember: bool = Field(False, description="Save the layout for tables with the same headers.")
    revision: int | None = Field(None, description="Only if the upload still has this `revision`.")


class Imported(BaseModel):
    """What an import did."""

    id: int | None = Field(description="The number by which it is undone.")
    stored: int
    repeated: int
    superseded: int
    rejected: int
    rejects: list[Refused]
    notes: list[str]


class UploadState(BaseModel):
    """An upload. While its stage is checking or importing, ask for it again."""

    id: str
    name: str
    stage: Stage
    progress: float
    revision: int
    fault: str | None
    tables: list[TableView]
    effect: Effect | None
    imported: Imported | None

    @classmethod
    def of(cls, upload: Upload) -> Self:
        stage, preview, imported = upload.stage, upload.preview, None
        if report := upload.report:
            counts = {
                name: getattr(report, name) for name in ("stored", "repeated", "superseded", "rejected")
            }
            imported = Imported(
                id=report.source_id, rejects=refused(report.rejects), notes=list(report.all_notes()), **counts
            )
        return cls(
            id=upload.id,
            name=upload.path.name,
            stage=stage,
            progress=upload.progress,
            revision=upload.revision,
            fault=preview.fault if stage in (Stage.ASKING, Stage.READY) else None,
            tables=preview.tables,
            effect=preview.effect if stage is Stage.READY else None,
            imported=imported,
        )


class FailedFiles(BaseModel):
    """The latest first."""

    files: list[FailedFile]


def send_file(
    importer: Imports, file: Annotated[UploadFile, File(description="A table, as multipart/form-data.")]
) -> UploadState:
    """Send a table, and get its preview. Nothing is stored yet."""
    return _state(importer, importer.receive(file.filename or "", file.file))


router.add_api_route("/uploads", send_file, methods=["POST"], route_class_override=UploadRoute)


@router.get("/uploads/{id}")
def upload(importer: Imports, id: str) -> UploadState:
    """An upload's stage, its progress and its preview."""
    return UploadState.of(importer.uploads.get(id))


@router.post("/uploads/{id}/check")
def check_upload(importer: Imports, id: str, answers: Answers) -> UploadState:
    """Answer its questions or change a column's role, and get the new preview."""
    upload = importer.uploads.get(id)
    importer.check(upload, answers.options, answers.roles, replace=answers.replace)
    return _state(importer, upload)


@router.post("/uploads/{id}/import")
def import_upload(importer: Imports, engineer: SignedIn, id: str, go: Confirmation) -> UploadState:
    """Import it as it was last previewed. If that no longer holds, it is `ready` again, with a `fault`."""
    upload = importer.uploads.get(id)
    importer.confirm(upload, go.revision, engineer.name, go.reason, remember=go.remember)
    return _state(importer, upload)


@router.get("/inbox")
def inbox(request: Request) -> FailedFiles:
    """The files that the inbox could not read, or not wholly."""
    return FailedFiles(files=failed_files(request.app.state.service.site(), _FAILED_FILES))


@router.post("/inbox/{id}/open")
def open_failed_file(importer: Imports, id: str) -> UploadState:
    """Make an upload of such a file. Importing that settles it."""
    return _state(importer, importer.receive_failed(id))


@router.post("/inbox/{id}/set-aside")
def set_failed_file_aside(importer: Imports, engineer: SignedIn, id: str, why: requests.WithReason) -> Change:
    """Settle such a file without importing it. It is kept in the inbox's set-aside/."""
    return importer.set_aside(id, engineer.name, why.reason)


def _state(importer: Importer, upload: Upload) -> UploadState:
    importer.wait(upload, _WAIT_S)
    return UploadState.of(upload)
