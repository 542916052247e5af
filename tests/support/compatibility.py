"""What a later OpenAPI document or JSON Schema breaks of an earlier one.

A request may accept more, and an answer may hold more fields. Nothing may be taken away, or narrowed.
"""

import operator

_NOTES = {"description", "title", "example", "examples", "format", "discriminator"}
_CEILINGS = ("maximum", "exclusiveMaximum", "maxLength", "maxItems")
_FLOORS = ("minimum", "exclusiveMinimum", "minLength", "minItems")
_KNOWN = {
    "type",
    "enum",
    "const",
    "default",
    "items",
    "properties",
    "required",
    "additionalProperties",
    "dependentRequired",
}
# Still taken, as test_promises.py shows with real requests, but left out of the document for the sake of generators.
UNLISTED = "application/x-www-form-urlencoded"


def broken_routes(old, new):
    before, after = _inlined(old["paths"], old), _inlined(new["paths"], new)
    for path, methods in before.items():
        for method, was in methods.items():
            where = f"{method} {path}"
            if (now := after.get(path, {}).get(method)) is None:
                yield f"{where} is gone"
                continue
            if now["operationId"] != was["operationId"]:
                yield f"{where} has another operationId"
            yield from _contents(was.get("requestBody", {}), now.get("requestBody", {}), where, request=True)
            for status, response in was["responses"].items():
                yield from _contents(response, now["responses"].get(status, {}), f"{where} {status}", request=False)


def _inlined(x, document):
    if isinstance(x, list):
        return [_inlined(item, document) for item in x]
    if not isinstance(x, dict):
        return x
    target = document["components"]["schemas"][x["$ref"].rpartition("/")[2]] if "$ref" in x else {}
    return {name: _inlined(value, document) for name, value in (target | x).items() if name != "$ref"}


def _contents(old, new, where, request):
    offered = new.get("content", {})
    if form := offered.get("multipart/form-data"):
        offered = {UNLISTED: form} | offered
    for media_type, was in old.get("content", {}).items():
        if media_type in offered:
            yield from broken(was.get("schema", {}), offered[media_type].get("schema", {}), where, request)
        elif media_type != "*/*" or not offered:  # naming what an answer's types are takes nothing away
            yield f"{where} has lost {media_type}"


def broken(old, new, where, request=True):
    """Every form of an old request must still be taken, and every form of a new answer must have been known."""
    if request and "default" in old and new.get("default") != old["default"]:
        yield f"{where} has another default"
    known = {None, *(form.get("x-only-with") for form in _forms(old))}
    for form in _forms(old if request else new):
        if form.get("x-only-with") not in known:  # an answer to an option that no old program gives
            continue
        pairs = [(form, other) if request else (other, form) for other in _forms(new if request else old)]
        attempts = [list(_differences(*pair, where, request)) for pair in pairs]
        # The faults of the nearest form, which is one of the same type if there is one.
        yield from min(attempts, key=lambda faults: (f"{where} has another type" in faults, len(faults)))


def _forms(schema):
    branches = schema.get("anyOf") or schema.get("oneOf")
    return [form for branch in branches for form in _forms(branch)] if branches else [schema]


def _differences(old, new, where, request):
    inner, outer = (old, new) if request else (new, old)
    if outer.get("type") not in (None, inner.get("type"), "number" if inner.get("type") == "integer" else None):
        yield f"{where} has another type"
        return
    if request:
        yield from _narrowed(old, new, where)
    elif _choices(old) and not _choices(old) <= (_choices(new) or _choices(old)):
        yield f"{where} has lost a value"  # it may gain some, as the manual warns
    for name in _required(outer) - _required(inner):
        yield f"{where}.{name} is {'now' if request else 'no longer'} required"
    for name, field in old.get("properties", {}).items():
        if name in new.get("properties", {}):
            yield from broken(field, new["properties"][name], f"{where}.{name}", request)
        else:
            yield f"{where}.{name} is gone"
    for part in ("items", "additionalProperties"):
        if isinstance(outer.get(part), dict) and isinstance(inner.get(part, {}), dict):
            yield from broken(old.get(part, {}), new.get(part, {}), f"{where}[]", request)


def _required(schema):
    names = set(schema.get("required", ()))
    return names.union(*(more for name, more in schema.get("dependentRequired", {}).items() if name in names))


def _narrowed(old, new, where):
    if _choices(new) is not None and not (_choices(old) is not None and _choices(old) <= _choices(new)):
        yield f"{where} takes fewer values"
    for keys, within in ((_CEILINGS, operator.le), (_FLOORS, operator.ge)):
        for key in new.keys() & set(keys):
            open_end = f"exclusive{key.title()}"  # "above 0" may become "from 0"
            if (end := old.get(key, old.get(open_end))) is None or not within(end, new[key]):
                yield f"{where} has a tighter {key}"
    for key in new.keys() - _KNOWN - _NOTES - {*_CEILINGS, *_FLOORS}:
        if new[key] != old.get(key):
            yield f"{where} has a new {key}"


def _choices(schema):
    return {schema["const"]} if "const" in schema else set(schema["enum"]) if "enum" in schema else None
