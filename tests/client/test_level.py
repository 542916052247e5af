"""The client and the command cannot import the schemas, which are slow to load. These tests hold them level."""

from dataclasses import fields, is_dataclass
from typing import Annotated, Literal, get_args, get_origin

import pytest

from loewner.client import Client, Model
from loewner.client.cli.commands import COMMANDS
from loewner.schemas.files import FileOptions
from loewner.service.routes import ROUTES
from tests.support.surface import keywords


def method_of(route):
    return getattr(Client, f"{route.removeprefix('files/')}_file" if route.startswith("files/") else route)


def leaves(kind):
    """The classes and the literal values that an annotation is made of."""
    parts = get_args(kind)[:1] if get_origin(kind) is Annotated else get_args(kind)
    return list(parts) if get_origin(kind) is Literal else [x for p in parts for x in leaves(p)] if parts else [kind]


def choices(kind):
    return {x for x in leaves(kind) if isinstance(x, str)} - {"hz", "rad_s"}


@pytest.mark.parametrize("route", ROUTES)
def test_a_method_takes_its_routes_fields(route):
    taken, schema = keywords(method_of(route)), ROUTES[route].request.model_fields
    assert taken.keys() - {"file"} == schema.keys()
    for name, field in schema.items():
        assert choices(field.annotation) <= choices(taken[name]), name


def assert_level(kind, schema):
    own = {field.name: field.type for field in fields(kind) if field.name != "document"}
    assert own.keys() == schema.model_fields.keys()
    for name, annotation in own.items():
        for part in filter(is_dataclass, leaves(annotation)):
            (twin,) = (x for x in leaves(schema.model_fields[name].annotation) if hasattr(x, "model_fields"))
            if part is not Model:
                assert_level(part, twin)


@pytest.mark.parametrize("route", [name for name, route in ROUTES.items() if route.answer])
def test_a_method_gives_its_routes_answer(route):
    schemas = filter(None, (ROUTES[route].answer, ROUTES[route].brief))
    for kind, schema in zip(leaves(method_of(route).__annotations__["return"]), schemas, strict=True):
        assert_level(kind, schema)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)
def test_a_command_has_a_flag_for_all_that_its_input_does_not_hold(command):
    assert command.uploads == (f"files/{command.name}" in ROUTES)
    schema = ROUTES[f"files/{command.name}" if command.uploads else command.name].request.model_fields
    reading = set() if command.takes == "model" else FileOptions.model_fields.keys()
    held = {"points", "values", "model"}
    assert command.options.keys() - held == (schema.keys() | reading) - held
    assert (command.takes != "samples") == ("model" in schema)
