#!/usr/bin/env python3
"""Fails if two files of Rust source import each other. An import through a parent's re-export counts as one of the parent."""

import pathlib
import re
import sys
from collections.abc import Iterator

Module = tuple[str, ...]
USE = re.compile(r"^ *(?:pub(?:\(\w+\))? )?use ([^;]+);", re.MULTILINE)


def paths(tree: str) -> Iterator[list[str]]:
    """The paths in a `use` tree such as `a::{b, c::d}`."""
    prefixes: list[list[str]] = [[]]
    current: list[str] = []
    for token in re.findall(r"\w+|[{},]", re.sub(r"\bas \w+", "", tree)) + [","]:
        if token == "{":
            prefixes.append(prefixes[-1] + current)
        elif token not in ",}":
            current.append(token)
            continue
        elif current:
            yield prefixes[-1] + current
        current = []
        if token == "}":
            prefixes.pop()


def imports(module: Module, text: str, modules: set[Module]) -> Iterator[Module]:
    code = re.sub(r"//.*", "", text.split("#[cfg(test)]\nmod tests {")[0])
    used = [path for tree in USE.findall(code) for path in paths(tree)]
    inline = [path.split("::") for path in re.findall(r"\b\w+(?:::\w+)+", USE.sub("", code))]
    for path in used + inline:
        place = module
        for part in path:
            step = {"crate": (), "self": place, "super": place[:-1]}.get(part, (*place, part))
            if step not in modules:
                break
            place = step
        yield place


def cycles(files: dict[Module, pathlib.Path]) -> Iterator[str]:
    graph = {module: set(imports(module, path.read_text(), set(files))) for module, path in files.items()}
    for module, others in sorted(graph.items()):
        for other in sorted(others):
            if module < other and module in graph[other]:
                yield f"{files[module]} and {files[other]} import each other"


def crate(root: pathlib.Path) -> dict[Module, pathlib.Path]:
    parts = {path: path.relative_to(root).with_suffix("").parts for path in root.rglob("*.rs")}
    return {tuple(part for part in name if part not in ("mod", "lib")): path for path, name in parts.items()}


if __name__ == "__main__":
    sources = [pathlib.Path(__file__).parent.parent / folder for folder in ("src", "python/src")]
    sys.exit("\n".join(cycle for source in sources for cycle in cycles(crate(source))) or None)
