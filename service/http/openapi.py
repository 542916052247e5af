"""The OpenAPI document. Workers parse the bodies, so their schemas are added here and not by FastAPI."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from loewner.formats.exporting.file import MEDIA_TYPES
from loewner.schemas.base import Problem
from loewner.schemas.model import ModelDocument
from loewner.service.http.gate import GUARDED
from loewner.service.problems import MEDIA_TYPE
from loewner.service.routes import ROUTES
from loewner.service.routes.declaring import Route

_REF = "#/components/schemas/{model}"
_ERRORS = {
    "400": "The body cannot be parsed",
    "401": "The API key is missing or wrong",
    "408": "The upload stalled",
    "413": "The body is too large",
    "415": "The content is of a kind that is not read",
    "422": "The input cannot be used, or is beyond a limit",
    "500": "A fault in Loewner itself",
    "503": "Overloaded: try again after Retry-After",
    "504": "The job ran past its deadline",
}
_FILE_HEADERS = {
    "Content-Disposition": "The file's name.",
    "Loewner-Warnings": "A JSON list of warnings, each with a code and a message.",
}


def describe(app: FastAPI, has_key: bool) -> dict[str, Any]:
    document = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    models: list[type[BaseModel]] = [Problem, *(m for r in ROUTES.values() for m in _models(r) if m)]
    schemas = models_json_schema([(model, "validation") for model in models], ref_template=_REF)[1]["$defs"]
    _put_last(schemas[ModelDocument.__name__], "D", beside="A")
    document.setdefault("components", {}).setdefault("schemas", {}).update(schemas)
    for name, route in ROUTES.items():
        entry = document["paths"][f"/v1/{name}"]["post"]
        entry["requestBody"] = {"required": True, "content": _request(route, schemas, route.example())}
        entry["responses"] = {"200": _answer(route)}
        for status, meaning in _ERRORS.items():
            entry["responses"][status] = {"description": meaning, "content": _content(MEDIA_TYPE, Problem)}
    return _with_key(document) if has_key else document


def _models(route: Route) -> tuple[type[BaseModel] | None, ...]:
    return route.request, route.answer, route.brief


def _put_last(schema: dict[str, Any], name: str, beside: str) -> None:
    """openapi-python-client reads the fields, required ones first, from a variable `d`, which D then overwrites.

    So D must be the last that it reads. It stays required, by way of another required field.
    """
    schema["properties"][name] = schema["properties"].pop(name) | {"description": "Always present, and required."}
    schema["required"].remove(name)
    schema["dependentRequired"] = {beside: [name]}


def _answer(route: Route) -> dict[str, Any]:
    _, whole, brief = _models(route)
    if not whole:
        # Generators go by the first media type, and bytes suit every format.
        content = {kind: {"schema": {"type": "string", "format": "binary"}} for kind in MEDIA_TYPES}
        headers = {name: {"description": text, "schema": {"type": "string"}} for name, text in _FILE_HEADERS.items()}
        return {"description": "The file", "content": content, "headers": headers}
    # Generated clients take the first form that fits, and a whole answer would fit the brief one too.
    schema = {"anyOf": [_ref(whole), _ref(brief) | {"x-only-with": "brief"}]} if brief else _ref(whole)
    return {"description": "The answer", "content": {"application/json": {"schema": schema}}}


def _with_key(document: dict[str, Any]) -> dict[str, Any]:
    """Declare the key, so that /docs asks for it."""
    scheme = {"type": "http", "scheme": "bearer", "description": "The service's LOEWNER_API_KEY."}
    document["components"]["securitySchemes"] = {"key": scheme}
    for path, methods in document["paths"].items():
        for operation in methods.values() if path.startswith(GUARDED) else ():
            operation["security"] = [{"key": []}]
            operation["responses"].setdefault("401", {"description": _ERRORS["401"]})
    return document


def _ref(model: type) -> dict[str, Any]:
    return {"$ref": _REF.format(model=model.__name__)}


def _content(media_type: str, model: type, **more: Any) -> dict[str, Any]:
    return {media_type: {"schema": _ref(model), **more}}


def _request(route: Route, schemas: dict[str, Any], example: dict[str, Any]) -> dict[str, Any]:
    if not route.takes_file:
        return _content("application/json", route.request, example=example)
    options = schemas[route.request.__name__]
    file = {"type": "string", "format": "binary", "description": "The instrument's file."}
    # Swagger UI would fill each optional field with a made-up value, unless it has an example.
    fields = {
        name: {"type": "string", "description": field.get("description", ""), "example": str(example.get(name, ""))}
        for name, field in options["properties"].items()
    }
    form = {
        "type": "object",
        "properties": {"file": file, **fields},
        "required": ["file", *options.get("required", [])],
    }
    # A urlencoded form is taken too, but generated clients break on a second media type.
    return {"multipart/form-data": {"schema": form}}
