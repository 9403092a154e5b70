"""Builds the OpenAPI document from the routes' declarations."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaMode
from pydantic_core.core_schema import ModelSchema, TypedDictSchema
from typing_extensions import is_typeddict

from app import __version__
from app.api.access import SECURITY_SCHEMES
from app.api.problems import PROBLEM_JSON
from app.api.routing import FORM, JSON, MEDIA_TYPES, Get, Operation, Post
from app.examples import EXAMPLES
from app.jobs.forms import part_kinds
from app.jobs.job import Calculation, answer_type, request_model
from app.schemas.service import Problem
from app.settings import Settings

Document = dict[str, Any]

_DESCRIPTION = """\
Prices life insurance and shows its workings. Nothing is stored, and the same request gives the same answer.

Rates are decimals (0.06), time is in years from issue, and money is a plain number in your currency. Requests are \
strict: an unknown field, a duplicate key or a number in quotes is refused. Errors are RFC 9457 problems, and a 422 \
points at each field at fault."""

_ERRORS = {
    401: "The service has API keys, and the request has none of them.",
    404: "There is nothing with this id.",
    408: "A large body took too long to arrive.",
    413: "The body is over the size limit.",
    415: "The route does not take this Content-Type, or the body is compressed.",
    422: "The request is malformed, contradicts itself, or is too costly. `errors` lists the faults.",
    500: "The service failed, or the process that had this calculation died.",
    503: "Too many heavy requests are waiting.",
    504: "The calculation passed its deadline and was stopped.",
}
_REQUEST_ID = {"X-Request-ID": {"$ref": "#/components/headers/RequestId"}}
_RETRY_AFTER = {"Retry-After": {"description": "Seconds to wait before trying again.", "schema": {"type": "integer"}}}


class _DescribedFields(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def model_schema(self, schema: ModelSchema) -> Document:
        generated = super().model_schema(schema)
        kind = generated.get("properties", {}).get("type", {})
        if "const" in kind:
            kind.setdefault("description", f"`{kind['const']}` marks this kind of object.")
        return generated

    def typed_dict_schema(self, schema: TypedDictSchema) -> Document:
        """Pydantic does not look for the docstrings of inherited keys."""
        generated = super().typed_dict_schema(schema)
        for base in filter(is_typeddict, getattr(schema.get("cls"), "__orig_bases__", ())):
            for name, field in TypeAdapter(base).json_schema(schema_generator=type(self))["properties"].items():
                if "description" in field:
                    generated["properties"][name].setdefault("description", field["description"])
        return generated


class _Schemas:
    """Hands out a schema for each type, to be filled in at the end: one pass gives every model a name of its own."""

    def __init__(self) -> None:
        self._wanted: dict[Any, Document] = {}

    def of(self, kind: Any) -> Document:
        return self._wanted.setdefault(kind, {})

    def fill_in(self) -> Document:
        mode: JsonSchemaMode = "validation"
        schemas, shared = TypeAdapter.json_schemas(
            [(kind, mode, TypeAdapter(kind)) for kind in self._wanted],
            ref_template="#/components/schemas/{model}",
            schema_generator=_DescribedFields,
        )
        for kind, schema in self._wanted.items():
            schema.update(schemas[kind, mode])
        return shared["$defs"]


def build_specification(operations: Sequence[Operation], settings: Settings) -> Document:
    schemas = _Schemas()
    # An empty requirement says that a caller may go without a key.
    security: list[Document] = [*([] if settings.api_keys else [{}]), *({name: []} for name in SECURITY_SCHEMES)]
    paths: Document = {}
    for operation in operations:
        entry = _entry(operation, schemas) | {"security": security if operation.needs_key else []}
        paths.setdefault(operation.path, {})[operation.method.lower()] = entry
    errors = {
        f"Error{status}": {
            "description": description,
            "headers": _REQUEST_ID | (_RETRY_AFTER if status == 503 else {}),
            "content": {PROBLEM_JSON: {"schema": schemas.of(Problem)}},
        }
        for status, description in _ERRORS.items()
    }
    definitions = schemas.fill_in()
    for operation in operations:
        if isinstance(operation, Post) and operation.upload:
            _fill_in_form(operation, operation.upload, schemas, definitions)
    request_id = {"description": "Your own X-Request-ID, or a new one. It is in the log.", "schema": {"type": "string"}}
    return {
        "openapi": "3.1.0",
        "info": {"title": "Jiwa", "version": __version__, "description": _DESCRIPTION},
        "servers": [{"url": settings.root_path or "/"}],
        "paths": paths,
        "components": {
            "schemas": definitions,
            "responses": errors,
            "headers": {"RequestId": request_id},
            "securitySchemes": SECURITY_SCHEMES,
        },
    }


def _entry(operation: Operation, schemas: _Schemas) -> Document:
    words = re.findall(r"[a-z0-9]+", operation.path.removeprefix("/v1"))
    entry: Document = {
        "operationId": "_".join([operation.method.lower(), *words]),
        "tags": [operation.tag],
        "summary": operation.summary,
        "description": operation.description or f"{operation.summary}.",
    }
    statuses = {401, 500} if operation.needs_key else {500}
    if isinstance(operation, Post):
        entry |= _post_request(operation, schemas)
        content = _post_answers(operation, schemas)
        statuses |= {408, 413, 415, 422, 503, 504}
    else:
        assert isinstance(operation, Get)
        entry["parameters"] = [
            {"name": name, "in": "path", "required": True, "description": text, "schema": {"type": "string"}}
            | {"example": example}
            for name, (text, example) in operation.parameters.items()
        ]
        answer = schemas.of(answer_type(operation.read)) if operation.media_type == JSON else {"type": "string"}
        content = {operation.media_type.partition(";")[0]: {"schema": answer}}
        statuses |= {404} if operation.parameters else set()
    errors = {str(status): {"$ref": f"#/components/responses/Error{status}"} for status in sorted(statuses)}
    return entry | {
        "responses": {"200": {"description": "The answer.", "headers": _REQUEST_ID, "content": content}} | errors
    }


def _post_request(post: Post, schemas: _Schemas) -> Document:
    content: Document = {}
    if post.calculate:
        examples = {
            Path(name).stem: {"summary": title, "value": json.loads((EXAMPLES / name).read_bytes())}
            for title, name in post.examples.items()
        }
        content[JSON] = {"schema": schemas.of(request_model(post.calculate)), "examples": examples}
    if post.upload:
        model = request_model(post.upload)
        encoding = {name: {"contentType": JSON} for name, kinds in part_kinds(model).items() if _is_json(kinds)}
        content[FORM] = {"schema": schemas.of(model), "encoding": encoding}
    request: Document = {"requestBody": {"required": True, "content": content}}
    if formats := list({**post.files, **post.upload_files}):
        schema = {"type": "string", "enum": ["json", *formats], "default": "json"}
        description = "The form of the answer: JSON, or a file to download."
        request["parameters"] = [{"name": "format", "in": "query", "description": description, "schema": schema}]
    return request


def _post_answers(post: Post, schemas: _Schemas) -> Document:
    kinds = dict.fromkeys(answer_type(function) for function in (post.calculate, post.upload) if function)
    answers = [schemas.of(kind) for kind in kinds]
    content = {JSON: {"schema": answers[0] if len(answers) == 1 else {"anyOf": answers}}}
    for name in {**post.files, **post.upload_files}:
        content[MEDIA_TYPES[name]] = {"schema": {"type": "string", "format": "binary"}}
    return content


def _fill_in_form(post: Post, upload: Calculation, schemas: _Schemas, definitions: Document) -> None:
    """Swagger UI fills each input with its part's example, and makes one up where there is none: so give all one."""
    model = request_model(upload)
    form = definitions[schemas.of(model)["$ref"].rpartition("/")[2]]
    parts, required = form["properties"], form.get("required", ())
    for name, kinds in part_kinds(model).items():
        part, example = parts[name], post.upload_example.get(name)
        if "binary" in kinds:
            if isinstance(example, Path):
                part["description"] += f" For an example, see `examples/{example.relative_to(EXAMPLES).as_posix()}`."
            continue
        if isinstance(example, Path):
            example = json.loads(example.read_bytes())
        if _is_json(kinds) and not (name in required and kinds == {"object"}):
            # As a list, clients would send one part for each item; as an object, Swagger UI could not leave it out.
            how = "Write a list or an object as JSON." if "string" in kinds else "Write it as JSON."
            description = f"{part.pop('description', '')} {how}"
            part = parts[name] = {"type": "string", "description": description, "contentSchema": part}
            example = example if isinstance(example, str | None) else json.dumps(example)
        if example is not None or part.get("default") is None:
            part["examples"] = ["" if example is None else example]
    form["properties"] = {name: parts[name] for name in [*required, *parts]}


def _is_json(kinds: set[str]) -> bool:
    return not kinds.isdisjoint({"object", "array"})
