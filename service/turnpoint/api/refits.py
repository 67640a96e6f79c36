"""Operator routes that give the worker something to do."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile

from regimefactor.cycle.months import MONTH_PATTERN
from turnpoint.answers import refits
from turnpoint.api.access import operator_router
from turnpoint.api.parameters import Id
from turnpoint.errors import InputError
from turnpoint.installation import Installation
from turnpoint.sources.limits import MAX_FILE_BYTES

_FILE = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
_BODY = {
    "required": True,
    "description": f"The file itself, or a form that holds it: at most {MAX_FILE_BYTES:,} bytes.",
    "content": {
        "multipart/form-data": {"schema": _FORM},
        "application/octet-stream": {"schema": _FILE},
    },
}


def routes(installation: Installation) -> APIRouter:
    router = operator_router(installation.settings.admin_token, "Refits", MAX_FILE_BYTES)

    @router.post("/refits", status_code=202)
    def request_refit(response: Response) -> refits.Refit:
        """Queue a poll of the source. Follow `Location` until the status is ok or failed."""
        refit = refits.request_refit(installation)
        response.headers["Location"] = f"/v1/refits/{refit.id}"
        return refit

    @router.get("/refits/{id}")
    def get_refit(id: Id) -> refits.Refit:
        """How a poll is getting on."""
        return refits.refit(installation, id)

    @router.post("/vintages", status_code=202, openapi_extra={"requestBody": _BODY})
    async def upload_vintage(
        request: Request,
        response: Response,
        name: Annotated[str | None, Query(max_length=255, description="The file's name.")] = None,
        label: Annotated[
            str | None,
            Query(pattern=MONTH_PATTERN, description="By default from the name, or the data."),
        ] = None,
    ) -> refits.Upload:
        """Check and store a vintage, and queue its fits. A refusal gives 422 and is recorded."""
        content, own_name = await _file_in(request)
        name = name or own_name or "upload"
        upload = await run_in_threadpool(refits.upload, installation, content, name, label)
        response.headers["Location"] = f"/v1/refits/{upload.refit.id}"
        return upload

    return router


async def _file_in(request: Request) -> tuple[bytes, str | None]:
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return await request.body(), None
    async with request.form(max_files=1, max_fields=8) as form:
        for part in form.values():
            if isinstance(part, UploadFile):
                return await part.read(), (part.filename or "")[:255]
    raise InputError("the form holds no file")
