"""Compressed files and archives, unpacked as they are read."""

import bz2
import errno
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

from obligor_workers.base.errors import suggest
from obligor_workers.base.remedies import Remedy
from obligor_workers.tables.declared import limits
from obligor_workers.tables.declared.problems import Problem, listed, quoted

CHUNK_BYTES = 1 << 20
# What vendors and archivers put beside the table.
_COMPANION = re.compile(
    r"(?i)(^|/)(__MACOSX/|\.|metadata_|readme|licen[cs]e)|\[DES\]|\.(pdf|md|json|html?|docx?)$"
)
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile)


@dataclass(frozen=True)
class Content:
    """The bytes of a table, and the file that they come out of."""

    stream: IO[bytes]
    file: IO[bytes]
    member: str | None = None
    members: tuple[str, ...] = ()

    @property
    def packed(self) -> bool:
        return self.stream is not self.file

    @property
    def path(self) -> Path | None:
        """Where a library can open the content by itself."""
        is_local = isinstance(self.stream, io.BufferedReader)
        return Path(self.stream.name) if is_local else None

    def chunks(self, size: int = CHUNK_BYTES) -> Iterator[bytes]:
        """All the bytes, from the start."""
        unpacked = 0
        try:
            self.stream.seek(0)
            while chunk := self.stream.read(size):
                unpacked += len(chunk)
                check_unpacked_size(unpacked, self.file.tell())
                yield chunk
        except (*_DAMAGE, OSError) as error:
            # bz2 reports damage as an OSError with no number; any other is the storage's.
            if not self.packed or (isinstance(error, OSError) and error.errno):
                raise
            raise _damaged(error) from None

    def seekable(self) -> IO[bytes]:
        """Return a stream in which it is cheap to jump about."""
        return io.BytesIO(self.whole()) if self.packed else self.stream

    def whole(self) -> bytes:
        held = io.BytesIO()
        for chunk in self.chunks():
            held.write(chunk)
            if self.packed:
                check_fits_in_memory(held.tell())
        return held.getvalue()


def unpack(file: IO[bytes], member: str | None) -> Content:
    file.seek(0)
    magic = file.read(10)
    file.seek(0)
    if magic.startswith(b"\x1f\x8b"):
        return Content(gzip.open(file), file)  # type: ignore[arg-type]
    if magic.startswith(b"BZh") and magic.endswith(b"1AY&SY"):
        return Content(bz2.open(file), file)
    if magic.startswith(b"\xfd7zXZ\0"):
        return Content(lzma.open(file), file)
    if magic.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _from_archive(file, member)
    return Content(file, file)


def _from_archive(file: IO[bytes], member: str | None) -> Content:
    try:
        archive = zipfile.ZipFile(file)
        if _WORKBOOK_PARTS & {name.replace("\\", "/") for name in archive.namelist()}:
            return Content(file, file)
        names = [each.filename for each in archive.infolist() if not each.is_dir()]
        tables = tuple(name for name in names if not _COMPANION.search(name))
        tables = tables or tuple(name for name in names if name.lower().endswith(".json"))
        chosen = _choose_member(tables, member)
        return Content(archive.open(chosen), file, chosen, tables)
    except (*_DAMAGE, OSError, UnicodeError) as error:
        # A spoilt directory makes the library seek to before the start.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise _damaged(error) from None
    except (RuntimeError, NotImplementedError):
        raise Problem(
            "the archive has a password or an unusual compression. Unpack it first."
        ) from None


def _choose_member(names: tuple[str, ...], wanted: str | None) -> str:
    if len(names) == 1:
        return names[0]
    if not names:
        raise Problem("the archive holds no table.")
    if wanted is None:
        raise Problem(
            f"the archive holds {len(names)} files: {listed(names)}. Name one with `sheet`, or "
            "unpack it and give the folder to read them all.",
            remedies=(Remedy(f"Read {quoted(name, 40)}", "sheet", name) for name in names[:8]),
        )
    for name in names:
        if wanted in (name, PurePosixPath(name).name, PurePosixPath(name).stem):
            return name
    raise Problem(f"the archive has no file {quoted(wanted)}. {suggest(wanted, names[:30])}")


def check_unpacked_size(unpacked: int, packed: int) -> None:
    if unpacked > limits.UNPACKED_ALLOWANCE_BYTES + limits.MAX_PACKING_RATIO * packed:
        raise Problem(
            f"it unpacks to more than {limits.MAX_PACKING_RATIO} times its size, which is the "
            "limit. If it is a real table, unpack it first."
        )


def check_fits_in_memory(unpacked: int) -> None:
    if unpacked > limits.MAX_UNPACKED_IN_MEMORY_BYTES:
        raise Problem(
            f"it unpacks to more than {limits.MAX_UNPACKED_IN_MEMORY_BYTES >> 30} GB, which is the "
            "limit for this format. Save the table as CSV or Parquet."
        )


def _damaged(error: Exception) -> Problem:
    return Problem(f"the packed file is damaged or cut short ({error}). Fetch or pack it again.")
