"""Instances from files, and to them."""

from __future__ import annotations

import os
import pathlib
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from . import _native
from ._error import Error
from ._generate import Generated
from ._instance import Instance, each_instance
from ._types import Path, ReadFlags, Unpack

Source: TypeAlias = Path | Iterable[Path] | Generated


def native_source(paths: Source) -> list[str] | dict[str, object]:
    """The paths, or the flags of a recipe."""
    if isinstance(paths, Generated):
        return paths._flags
    if hasattr(paths, "read"):
        raise TypeError("pass the path of a file, not one that is open")
    return [os.fsdecode(path) for path in ([paths] if isinstance(paths, str | bytes | os.PathLike) else paths)]


def read(
    paths: Source, *, on_error: Callable[[Error], object] | None = None, **flags: Unpack[ReadFlags]
) -> Iterator[Instance]:
    """Yields the instances of some files, in any format that the command reads, as they come.

    At the end it warns of any files that were skipped, and models that were left out.

    Args:
        paths: One or more files, folders or archives.
        on_error: Takes the `Error` of each instance that cannot be read, and reading goes on. Without it, the
            first is raised.
        flags: Those of `ddgp convert`, which keeps intervals and takes any order.
    """
    return each_instance(_native.Instances(native_source(paths), flags), on_error)


def write(path: Path, instances: Instance | Iterable[Instance]) -> None:
    """Writes instances to a `.ddgp` or `.jsonl` file, or one to an `.nmr` list. It appears only once complete.

    A file holds only integer labels. Any others are written as their places, from 0, among the sorted labels of the
    graph that was given.
    """
    if isinstance(instances, Generated):
        return _native.generate_file(instances._flags, path)
    target = pathlib.Path(path).resolve()
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise PermissionError(f"{path} is not a file that can be replaced")
    hidden = target.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        writer = _native.Writer(path, hidden)
        if target.exists():
            shutil.copymode(target, hidden)
        for instance in [instances] if isinstance(instances, Instance) else instances:
            if not isinstance(instance, Instance):
                raise TypeError(f"a {type(instance).__name__} is no instance; ddgp.Instance makes one of a graph")
            writer.write(instance._ordered)
        writer.finish()
        hidden.replace(target)
    finally:
        hidden.unlink(missing_ok=True)
