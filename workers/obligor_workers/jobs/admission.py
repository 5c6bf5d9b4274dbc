"""A worker may take tasks only if it has the same code and libraries, and the storage."""

import socket
import sys
import uuid
from collections.abc import Mapping
from contextlib import suppress
from typing import Self

from pydantic import BaseModel

from obligor_workers.base.errors import StorageError
from obligor_workers.base.passwords import masked
from obligor_workers.base.storage import Storage, open_storage
from obligor_workers.base.version import code_version, libraries
from obligor_workers.studies import built_in_names, installed

MOST_NAMED_WORKERS = 5
BEACON = "beacon"
"""This file of random text tells a folder that all mount from a local one of the same name."""


class Terms(BaseModel):
    """A coordinator asks this of its workers. Other releases read it, so it takes any fields."""

    version: str
    storage: str
    beacon: str
    libraries: dict[str, str] = {}

    @classmethod
    def of(cls, storage: Storage) -> Self:
        """Call this again now and then, since a storage that was emptied gets a new beacon."""
        if not storage.exists(BEACON):
            storage.write(BEACON, uuid.uuid4().hex.encode())
        return cls(
            version=code_version(),
            storage=storage.url,
            beacon=_beacon(storage),
            libraries=libraries(),
        )


def refusal(terms: Terms) -> str | None:
    """Say why this machine cannot run tasks on these terms, if it cannot."""
    host = socket.gethostname()
    if terms.version != code_version():
        return _other_libraries(host, terms) or other_version(host, code_version(), terms.version)
    try:
        storage = open_storage(terms.storage)
        if _beacon(storage) != terms.beacon:
            return unreachable(host, terms.storage)
    except (FileNotFoundError, NotADirectoryError):
        return unreachable(host, terms.storage)
    except (StorageError, OSError) as error:
        return f"{unreachable(host, terms.storage)} It got: {masked(error)}"
    try:
        _try_writing(storage)
    except StorageError as error:
        return f"The worker {host} can read the storage, but must write to it too. {error}"
    return None


def study_versions() -> dict[str, str]:
    """Say which version of each outside study this process has, or why it cannot use one."""
    outside = (each for each in installed() if each.name not in built_in_names())
    return {
        each.name: each.version if each.study else f"{each.version}, which fails ({each.error})"
        for each in outside
    }


def other_study(study: str, wanted: str, workers: Mapping[str, str | None]) -> str:
    """Say what is missing where, given the version that each worker has."""
    told = [f"the worker {name} has {own or 'no such study'}" for name, own in workers.items()]
    if more := told[MOST_NAMED_WORKERS:]:
        told[MOST_NAMED_WORKERS:] = [f"{len(more)} more lack it too"]
    return (
        f"The study '{study}' needs {wanted}, but {', and '.join(told)}. Install the same package "
        "on both sides, with the same versions of those that it requires, and restart them."
    )


def other_version(worker: str, version: str, wanted: str) -> str:
    return (
        f"The worker {worker} runs Obligor {version}, and the jobs need {wanted}. "
        "Install the same version on both sides."
    )


def unreachable(worker: str, storage_url: str) -> str:
    return (
        f"The worker {worker} cannot reach the storage {masked(storage_url)}. Set OBLIGOR_STORAGE "
        "to a folder that every machine mounts at the same path, or to an S3 prefix."
    )


def _beacon(storage: Storage) -> str:
    return storage.read(BEACON).decode("ascii", "backslashreplace")


def _other_libraries(worker: str, terms: Terms) -> str | None:
    own, wanted = libraries(), terms.libraries
    others = [name for name in own if own[name] != wanted.get(name, own[name])]
    if not others:
        return None
    has, needs = (", ".join(f"{name} {side[name]}" for name in others) for side in (own, wanted))
    return (
        f"The worker {worker} has {has}, and the jobs need {needs}. Results could differ in their "
        "last digits. Install the same versions on both sides."
    )


def _try_writing(storage: Storage) -> None:
    key = f"outputs/{uuid.uuid4().hex}"
    storage.write(key, b"")
    with suppress(StorageError):  # Tasks remove nothing, so cleaning may have to.
        storage.remove(key)


if __name__ == "__main__":
    print(refusal(Terms.model_validate_json(sys.argv[1])) or "", end="")
