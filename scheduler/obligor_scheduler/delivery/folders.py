"""Delivering a result to a folder. It is written beside the folder, and takes its place at once."""

import ctypes
import json
import os
import shutil
import uuid
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from obligor_scheduler.delivery.parcel import Parcel
from obligor_workers.base.errors import InputError, StorageError
from obligor_workers.base.frozen import digest
from obligor_workers.cache.outputs import MANIFEST
from obligor_workers.jobs.results.export import export

ALERT_FILE = "ALERT.txt"
AT_WORKING_FOLDER, LINUX_EXCHANGE, MACOS_SWAP = -100, 2, 2


def writable_folder(folder: str, writable: Sequence[Path]) -> Path:
    """The folder's real path, which must lie inside a writable one. It starts from the first."""
    if not writable:
        raise InputError(
            "This server delivers to no folder. Its operator can start it with "
            "--writable-folder FOLDER."
        )
    real = Path(os.path.realpath(writable[0] / folder))
    if any(root in real.parents for root in writable):
        return real
    if real in writable:
        raise InputError(
            f"A delivery replaces its whole folder, so it needs one of its own inside {real}. "
            f"Name one such as {real / 'latest'}."
        )
    raise InputError(
        "This folder, or a link on its path, leads outside those that may be written: "
        f"{', '.join(map(str, writable))}. Name a folder inside one of them."
    )


def delivered_files(folder: Path) -> set[Path]:
    """The files of the delivery that is in the folder. Raises if it holds something else."""
    try:
        if not folder.exists() or not any(folder.iterdir()):
            return set()
    except OSError as error:
        raise InputError(f"Cannot deliver to {folder}: {error.strerror}. Name a folder.") from None
    with suppress(OSError, ValueError, KeyError, TypeError):
        manifest = json.loads((folder / MANIFEST).read_text("utf-8"))
        if "delivery" in manifest:
            return {folder / name for name in (MANIFEST, ALERT_FILE, *manifest["files"])}
    raise InputError(
        f"{folder} holds files that Obligor did not deliver, so it is left alone. Name a folder "
        "that is empty or does not exist yet."
    )


def deliver_folder(parcel: Parcel, folder: Path, formats: Sequence[str]) -> None:
    delivered_files(folder)
    draft = _spare_name(folder)
    try:
        _remove_drafts(folder)
        export(parcel, draft, formats)
        if parcel.alert:
            (draft / ALERT_FILE).write_text(f"{parcel.alert}\n", "utf-8")
        _flush([*draft.rglob("*"), draft])
        if folder.exists():
            _carry_over(folder, draft)
            _exchange(draft, folder)
        else:
            draft.rename(folder)
        _flush([folder.parent])
    except OSError as error:
        raise StorageError(f"Cannot write to {folder}: {error.strerror or error}.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _spare_prefix(folder: Path) -> str:
    return f".obligor-{digest(folder.name)[:8]}-"


def _spare_name(folder: Path) -> Path:
    return folder.with_name(f"{_spare_prefix(folder)}{uuid.uuid4().hex[:8]}")


def _remove_drafts(folder: Path) -> None:
    """Each is renamed first, so that a writer who is still alive cannot deliver half of it."""
    for draft in list(folder.parent.glob(f"{_spare_prefix(folder)}*")):
        if draft.suffix == ".old" and not folder.exists():
            draft.rename(folder)  # An exchange in two steps was cut off between them.
        else:
            shutil.rmtree(draft.rename(_spare_name(folder)), ignore_errors=True)


def _carry_over(folder: Path, draft: Path) -> None:
    """Give the draft the folder's permissions, and whatever people have added to the folder."""
    delivered = delivered_files(folder)

    def left_behind(parent: str, names: list[str]) -> list[str]:
        is_new = (draft / Path(parent).relative_to(folder)).joinpath
        return [n for n in names if Path(parent, n) in delivered or is_new(n).is_file()]

    shutil.copytree(folder, draft, symlinks=True, ignore=left_behind, dirs_exist_ok=True)


def _exchange(draft: Path, folder: Path) -> None:
    """Swap two folders' names, in one step where the system and the file system can."""
    system, first, second = ctypes.CDLL(None), os.fsencode(draft), os.fsencode(folder)
    if hasattr(system, "renameat2"):
        failed = system.renameat2(
            AT_WORKING_FOLDER, first, AT_WORKING_FOLDER, second, LINUX_EXCHANGE
        )
    else:
        failed = not hasattr(system, "renamex_np") or system.renamex_np(first, second, MACOS_SWAP)
    if failed:
        old = folder.rename(draft.with_name(f"{draft.name}.old"))
        draft.rename(folder)
        old.rename(draft)


def _flush(paths: Sequence[Path]) -> None:
    for path in paths:
        descriptor = os.open(path, os.O_RDONLY)
        try:
            with suppress(OSError):  # Some network file systems cannot flush a folder.
                os.fsync(descriptor)
        finally:
            os.close(descriptor)
