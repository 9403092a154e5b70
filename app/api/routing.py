"""The two kinds of route. Each is one declaration, from which come both its handling and its OpenAPI entry."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar
from urllib.parse import parse_qsl

from python_multipart.multipart import parse_options_header
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from app.api.problems import HttpProblem
from app.api.service import Body, Service
from app.errors import Refusal
from app.jobs.job import Calculation, FileMaker
from app.schemas.parsing import encode

JSON = "application/json"
FORM = "multipart/form-data"
MEDIA_TYPES = {
    "json": JSON,
    "csv": "text/csv",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@dataclass(frozen=True, eq=False)
class Operation:
    """An ASGI application for one method on one path. Its `description` is Markdown."""

    method: ClassVar[str]

    path: str
    _: KW_ONLY
    tag: str
    summary: str
    description: str = ""
    needs_key: bool = True

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        scope["operation"] = self.path
        service: Service = scope["app"].state.service
        headers = dict(scope["headers"])
        if self.needs_key:
            service.keys.check(headers)
        response = await self.respond(service, scope, headers, receive)
        await response(scope, receive, send)

    async def respond(self, service: Service, scope: Scope, headers: dict[bytes, bytes], receive: Receive) -> Response:
        raise NotImplementedError


@dataclass(frozen=True, eq=False, kw_only=True)
class Get(Operation):
    """A quick look-up: `read(context, **path_parameters)`, whose return annotation is the answer's schema.

    `parameters` gives each path parameter's description and an example. With a `media_type`, `read` returns bytes.
    """

    method = "GET"

    read: Callable[..., Any]
    parameters: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    media_type: str = JSON

    async def respond(self, service: Service, scope: Scope, headers: dict[bytes, bytes], receive: Receive) -> Response:
        answer = self.read(service.context, **scope["path_params"])
        return Response(encode(answer) if self.media_type == JSON else answer, media_type=self.media_type)


@dataclass(frozen=True, eq=False, kw_only=True)
class Post(Operation):
    """A calculation. The schemas come from the annotations of its functions, which all take `(request, context)`.

    - `calculate` answers a JSON body. `examples` maps a title to the path of such a body within `examples/`.
    - `upload` answers a multipart form. Its request model has an `app.schemas.uploads.File` field, and each other
      field is a part too: text, or JSON. `upload_example` maps each part to its value, or to a `Path` of its content.
    - `files` and `upload_files` map a `?format=` (`csv`, `xlsx`) to a function that makes that file from the same
      request. The download is named `file_name`.

    Uploads and files always run in a worker. Their functions import polars, fastexcel or xlsxwriter, or the modules
    that do, in their bodies: the server itself never loads those.
    """

    method = "POST"

    calculate: Calculation | None = None
    examples: Mapping[str, str] = field(default_factory=dict)
    files: Mapping[str, FileMaker] = field(default_factory=dict)
    upload: Calculation | None = None
    upload_example: Mapping[str, Any] = field(default_factory=dict)
    upload_files: Mapping[str, FileMaker] = field(default_factory=dict)
    file_name: str = "jiwa"

    async def respond(self, service: Service, scope: Scope, headers: dict[bytes, bytes], receive: Receive) -> Response:
        calculate, files, boundary = self._by_content_type(headers)
        wanted = _format(scope["query_string"], files)
        body = Body(receive, int(headers.get(b"content-length", 0)), service.settings.max_body_bytes)
        heavy = wanted in files or boundary is not None
        content = await service.answer(scope, body, files.get(wanted, calculate), boundary=boundary, heavy=heavy)
        if wanted not in files:
            return Response(content, media_type=JSON)
        download = {"Content-Disposition": f'attachment; filename="{self.file_name}.{wanted}"'}
        return Response(content, headers=download, media_type=MEDIA_TYPES[wanted])

    def _by_content_type(
        self, headers: dict[bytes, bytes]
    ) -> tuple[Calculation, Mapping[str, FileMaker], bytes | None]:
        if headers.get(b"content-encoding", b"identity").lower() != b"identity":
            raise HttpProblem(415, "unsupported_encoding", "Send the body uncompressed, with no Content-Encoding.")
        content_type = headers.get(b"content-type", b"")
        media_type = content_type.partition(b";")[0].strip().lower().decode("latin-1")
        if self.calculate and media_type == JSON:
            return self.calculate, self.files, None
        if self.upload and media_type == FORM:
            return self.upload, self.upload_files, parse_options_header(content_type)[1].get(b"boundary", b"")
        taken = " or ".join(name for name, function in [(JSON, self.calculate), (FORM, self.upload)] if function)
        raise HttpProblem(415, "unsupported_media_type", f"Send the body with Content-Type: {taken}.")


def _format(query: bytes, files: Mapping[str, FileMaker]) -> str:
    if not query:
        return "json"
    parameters = parse_qsl(query.decode("latin-1"), keep_blank_values=True)
    if [name for name, _ in parameters] != ["format"]:
        raise Refusal.at("", "unknown_parameter", "The query takes one `format` and no more. Put the rest in the body.")
    wanted = parameters[0][1]
    if wanted != "json" and wanted not in files:
        raise Refusal.at("", "unknown_format", f"In the query, give `format` as {' or '.join(['json', *files])}.")
    return wanted
