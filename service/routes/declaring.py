"""A route is a function from its request to its answer. Its annotations name both, and its docstring describes it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar, get_args, get_type_hints

from pydantic import BaseModel

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class Route:
    summary: str
    example: Callable[[], dict[str, Any]]
    function: Callable[..., Any]
    request: type[BaseModel]
    answer: type[BaseModel] | None  # None for a file
    brief: type[BaseModel] | None  # the answer that a caller may ask for instead
    takes_file: bool  # the function then gets the file's bytes and name too


class Routes(dict[str, Route]):
    def add(self, name: str, summary: str, example: Callable[[], dict[str, Any]]) -> Callable[[F], F]:
        def declare(function: F) -> F:
            request, *file, answer = get_type_hints(function).values()
            answer, brief = get_args(answer) or (answer, None)
            schema = answer if issubclass(answer, BaseModel) else None
            self[name] = Route(summary, example, function, request, schema, brief, takes_file=bool(file))
            return function

        return declare
