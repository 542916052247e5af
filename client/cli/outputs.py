"""Where results are saved, settled before any work starts so that nothing is overwritten by accident."""

import os
import re
import unicodedata
import uuid
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from loewner.client.cli.inputs import STDIN
from loewner.client.cli.terminal import misuse


def destinations(flag: str, target: str | None, files: Sequence[Path], ending: str) -> list[Path | None]:
    """One path for each file. `target` is a file if it has the extension of `ending`, and otherwise a folder."""
    if target is None:
        return [None] * len(files)
    path, suffix = Path(target), "." + ending.rpartition(".")[2]
    is_folder = os.path.isdir(target) or target.endswith(("/", os.sep))  # noqa: PTH112 (Path's can raise)
    if not is_folder and path.suffix.lower() == suffix:
        if len(files) > 1:
            misuse(flag, f"{len(files)} results cannot share one file. Name a folder.")
        paths = [path]
    elif not is_folder and (not target or os.path.lexists(path) or re.fullmatch(r"-|.+\.[A-Za-z]\w{0,3}", path.name)):
        # This also catches `--out *.s2p`, which would overwrite the first measurement.
        misuse(flag, f"{target} is neither a {suffix} file nor a folder. End a new folder's name with /.")
    else:
        paths = [path / f"{name}.{ending}" for name in _names(files)]
    protect(flag, paths, files)
    return [*paths]


def _names(files: Sequence[Path]) -> list[Path]:
    """Each file's path below the folder that holds them all, so that a/dut.s2p and b/dut.s2p stay apart."""
    wholes = [Path(os.path.abspath("stdin" if file == STDIN else file)) for file in files]  # noqa: PTH100
    try:
        top = os.path.commonpath([whole.parent for whole in wholes])
    except ValueError:  # on several drives
        return [Path(re.sub(r"\W", "", whole.drive), *whole.parts[1:]) for whole in wholes]
    return [whole.relative_to(top) for whole in wholes]


def protect(flag: str, paths: Sequence[Path], files: Sequence[Path]) -> None:
    inputs = {_identity(file) for file in files} - {None}
    taken: dict[str, Path] = {}
    for path, file in zip(paths, files, strict=True):
        if _identity(path) in inputs:
            misuse(flag, f"{path} is an input, and would be overwritten. Choose another name.")
        # Many disks take two names that differ only in case for one.
        key = unicodedata.normalize("NFC", os.path.realpath(path)).casefold()
        if key in taken:
            misuse(flag, f"the results of {taken[key]} and {file} would have the same name. Rename one.")
        taken[key] = file


def _identity(path: Path) -> tuple[int, int] | str | None:
    try:
        status = os.fstat(0) if path == STDIN else path.stat()
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.realpath(path)


def save(path: Path, content: bytes) -> None:
    """Whole or not at all, since another program may be watching the folder."""
    path = Path(os.path.realpath(path))
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        path.write_bytes(content)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
