"""The OpenAPI document. Workers parse the bodies, so their schemas are added here and not by FastAPI."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from loewner.schemas.base import Problem
from loewner.schemas.examples import example_requests
from loewner.service.jobs import OPERATIONS, Operation
from loewner.service.problems import MEDIA_TYPE

_REF = "#/components/schemas/{model}"
_ERRORS = {
    "400": "The body cannot be parsed",
    "401": "The API key is missing or wrong",
    "408": "The upload stalled",
    "413": "The body is too large",
    "415": "The content is of a kind that is not read",
    "422": "The input cannot be used, or is beyond a limit",
    "503": "Overloaded: try again after Retry-After",
    "504": "The job ran past its deadline",
}


def describe(app: FastAPI) -> dict[str, Any]:
    document = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    models: list[type[BaseModel]] = [Problem, *(m for o in OPERATIONS.values() for m in (o.request, o.answer) if m)]
    schemas = models_json_schema([(model, "validation") for model in models], ref_template=_REF)[1]["$defs"]
    document.setdefault("components", {}).setdefault("schemas", {}).update(schemas)
    for route, example in example_requests().items():
        operation, entry = OPERATIONS[route], document["paths"][f"/v1/{route}"]["post"]
        entry["requestBody"] = {"required": True, "content": _request(operation, schemas, example)}
        answer = _content("application/json", operation.answer) if operation.answer else {"*/*": {}}
        entry["responses"] = {"200": {"description": "The answer", "content": answer}}
        for status, meaning in _ERRORS.items():
            entry["responses"][status] = {"description": meaning, "content": _content(MEDIA_TYPE, Problem)}
    return document


def _content(media_type: str, model: type, **more: Any) -> dict[str, Any]:
    return {media_type: {"schema": {"$ref": _REF.format(model=model.__name__)}, **more}}


def _request(operation: Operation, schemas: dict[str, Any], example: dict[str, Any]) -> dict[str, Any]:
    if not operation.takes_file:
        return _content("application/json", operation.request, example=example)
    options = schemas[operation.request.__name__]

    def form(file: dict[str, Any]) -> dict[str, Any]:
        # Swagger UI would fill each optional field with a made-up value, unless it has an example.
        fields = {
            name: {
                "type": "string",
                "description": field.get("description", ""),
                "example": str(example.get(name, "")),
            }
            for name, field in options["properties"].items()
        }
        required = ["file", *options.get("required", [])]
        return {"schema": {"type": "object", "properties": {"file": file, **fields}, "required": required}}

    text = {"type": "string", "description": "The file's text.", "example": example["file"]}
    return {
        "multipart/form-data": form({"type": "string", "format": "binary", "description": "The instrument's file."}),
        "application/x-www-form-urlencoded": {**form(text), "example": example},
    }
