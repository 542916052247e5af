"""The OpenAPI document. Workers parse the bodies, so their schemas are added here and not by FastAPI."""

from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from loewner.schemas.base import Problem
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
    "503": "Overloaded: try again after Retry-After",
    "504": "The job ran past its deadline",
}


def describe(app: FastAPI, has_key: bool) -> dict[str, Any]:
    document = get_openapi(title=app.title, version=app.version, description=app.description, routes=app.routes)
    models: list[type[BaseModel]] = [Problem, *(m for r in ROUTES.values() for m in (r.request, r.answer) if m)]
    schemas = models_json_schema([(model, "validation") for model in models], ref_template=_REF)[1]["$defs"]
    document.setdefault("components", {}).setdefault("schemas", {}).update(schemas)
    for name, route in ROUTES.items():
        entry = document["paths"][f"/v1/{name}"]["post"]
        entry["requestBody"] = {"required": True, "content": _request(route, schemas, route.example())}
        answer = _content("application/json", route.answer) if route.answer else {"*/*": {}}
        entry["responses"] = {"200": {"description": "The answer", "content": answer}}
        for status, meaning in _ERRORS.items():
            entry["responses"][status] = {"description": meaning, "content": _content(MEDIA_TYPE, Problem)}
    return _with_key(document) if has_key else document


def _with_key(document: dict[str, Any]) -> dict[str, Any]:
    """Declare the key, so that /docs offers to send it."""
    scheme = {"type": "http", "scheme": "bearer", "description": "The service's LOEWNER_API_KEY."}
    document["components"]["securitySchemes"] = {"key": scheme}
    for path, methods in document["paths"].items():
        for operation in methods.values() if path.startswith(GUARDED) else ():
            operation["security"] = [{"key": []}]
            operation["responses"].setdefault("401", {"description": _ERRORS["401"]})
    return document


def _content(media_type: str, model: type, **more: Any) -> dict[str, Any]:
    return {media_type: {"schema": {"$ref": _REF.format(model=model.__name__)}, **more}}


def _request(route: Route, schemas: dict[str, Any], example: dict[str, Any]) -> dict[str, Any]:
    if not route.takes_file:
        return _content("application/json", route.request, example=example)
    options = schemas[route.request.__name__]

    def form(file: dict[str, Any]) -> dict[str, Any]:
        # Swagger UI would fill each optional field with a made-up value, unless it has an example.
        fields = {
            name: {"type": "string", "description": field.get("description", ""), "example": str(example.get(name, ""))}
            for name, field in options["properties"].items()
        }
        required = ["file", *options.get("required", [])]
        return {"schema": {"type": "object", "properties": {"file": file, **fields}, "required": required}}

    text = {"type": "string", "description": "The file's text.", "example": example["file"]}
    return {
        "multipart/form-data": form({"type": "string", "format": "binary", "description": "The instrument's file."}),
        "application/x-www-form-urlencoded": {**form(text), "example": example},
    }
