"""What passes between the service and its workers."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Job:
    route: str  # under /v1, such as "fit" or "files/fit"
    body: bytes  # the JSON request, or the file
    filename: str = ""
    fields: dict[str, str] = field(default_factory=dict)  # a file's form fields


@dataclass(frozen=True)
class Reply:
    status: int
    media_type: str
    body: bytes
    headers: dict[str, str] = field(default_factory=dict)
