"""Other packages offer their studies as entry points of the group `obligor.studies`.

Importing this module loads no Polars, and a package is imported only when its study is asked for.
"""

from __future__ import annotations

import hashlib
import re
import sys
import threading
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from obligor_workers.kit import Study

GROUP = "obligor.studies"
# Running a package leaves these beside its source.
BY_PRODUCTS = re.compile(r"(^|/)(\.|__pycache__/)|\.(pyc|nbi|nbc)$")

# Two threads that import one package can deadlock.
_importing = threading.RLock()


@dataclass(frozen=True)
class PlugIn:
    """An entry point has either a study that works, or an error."""

    name: str
    version: str
    """This names the distribution and its version, and ends with a digest if the study works."""
    study: Study | None = None
    error: str | None = None


def plug_ins(built_in: Collection[str], name: str | None = None) -> list[PlugIn]:
    """Load every entry point, or those of one name."""
    offered, found = _entry_points(tuple(sys.path)), []
    for entry, package in (each for each in offered if name in (None, each[0].name)):
        rivals = [other for each, other in offered if each.name == entry.name and other != package]
        if entry.name in built_in:
            error = "A built-in study has that name. Give it another."
            found.append(PlugIn(entry.name, package, error=error))
        elif rivals:
            error = f"The package {rivals[0]} has a study of that name too. Uninstall one."
            found.append(PlugIn(entry.name, package, error=error))
        else:
            with _importing:
                found.append(_loaded(entry, package))
    return found


@cache
def _entry_points(search_path: tuple[str, ...]) -> list[tuple[metadata.EntryPoint, str]]:
    """List them with their packages. It is slow, and so is done once for each search path."""
    entries = sorted(metadata.entry_points(group=GROUP), key=lambda entry: entry.name)
    return [(each, f"{each.dist.name} {each.dist.version}") for each in entries if each.dist]


@cache
def _loaded(entry: metadata.EntryPoint, package: str) -> PlugIn:
    """The digest is taken as the code is imported, so that it is of the code that runs."""
    from obligor_workers.kit import Study
    from obligor_workers.outside.faults import guarded

    try:
        study = entry.load()
        if not isinstance(study, Study):
            error = f"{entry.value} is a {type(study).__name__}, and should be a Study."
        elif study.name != entry.name:
            error = f"Its study is named '{study.name}'. Give the entry point the same name."
        else:
            study.options.model_json_schema()  # The form and the API need it of every study.
            return PlugIn(entry.name, f"{package}+{_digest(entry)}", guarded(study))
    except (Exception, SystemExit) as raised:
        error = f"Loading {entry.value} raised {type(raised).__name__}: {raised}"
    return PlugIn(entry.name, package, error=error)


def _digest(entry: metadata.EntryPoint) -> str:
    """Cover every file of the package, data too, and the versions of what it requires."""
    assert entry.dist
    digest = hashlib.sha256(repr([entry.value, _requirements(entry.dist)]).encode())
    for module in sorted({entry.module.partition(".")[0], *_modules(entry.dist)}):
        for name, path in _files(module):
            content = hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n"))
            digest.update(f"{module}/{name}:{content.hexdigest()}".encode())
    return digest.hexdigest()[:12]


def _requirements(distribution: metadata.Distribution) -> dict[str, str]:
    versions = {}
    for line in sorted(distribution.requires or ()):
        if "extra" not in line.partition(";")[2] and (name := re.match(r"[\w.-]+", line)):
            with suppress(metadata.PackageNotFoundError):
                versions[name[0]] = metadata.version(name[0])
    return versions


def _modules(distribution: metadata.Distribution) -> set[str]:
    """Name the top-level modules and packages. An editable install lists none as files."""
    sources = (file for file in distribution.files or () if file.suffix == ".py")
    names = {file.parts[0].removesuffix(".py") for file in sources}
    names.update((distribution.read_text("top_level.txt") or "").split())
    return {name for name in names if name.isidentifier() and not name.startswith("__editable__")}


def _files(module: str) -> Iterator[tuple[str, Path]]:
    if not (spec := util.find_spec(module)):
        return
    if spec.submodule_search_locations is None and spec.origin:
        yield "", Path(spec.origin)
    for folder in map(Path, spec.submodule_search_locations or ()):
        for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*")):
            if (folder / name).is_file() and not BY_PRODUCTS.search(name):
                yield name, folder / name
