"""A storage keeps files in a folder or under an S3 prefix. Each appears whole or not at all."""

import errno
import os
import shutil
import tempfile
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from obligor_workers.base.errors import StorageError
from obligor_workers.base.passwords import masked

# The job store is often on the same disk, and needs room to record that the disk is full.
RESERVE_BYTES, RESERVE_FRACTION = 32 << 20, 0.1
SILENT_SECONDS = 10
"""An object store that sends nothing for so long is asked once more, and then given up."""


@dataclass(frozen=True)
class StoredFile:
    key: str
    size: int
    modified: float
    """It is in seconds since the epoch."""


class Storage(ABC):
    """Keys are relative paths with forward slashes."""

    url: str

    @abstractmethod
    def read(self, key: str) -> bytes:
        """Read without a check. What results rest on is read by `checksums` and `user_files`."""

    @abstractmethod
    def read_range(self, key: str, start: int, stop: int) -> bytes: ...

    @abstractmethod
    def drafting(self) -> AbstractContextManager[Path]:
        """Give a local path to write to. Unless it is published, it goes when the block ends."""

    @abstractmethod
    def publish(self, draft: Path, key: str, *, durable: bool = True) -> None:
        """What is not `durable` may be lost with the power, and is not waited for.

        That suits what only later tasks read, as they notice its damage and have it made anew.
        """

    @abstractmethod
    def make_durable(self, key: str) -> None: ...

    @abstractmethod
    def exists(self, key: str) -> bool: ...

    @abstractmethod
    def size(self, key: str) -> int: ...

    @abstractmethod
    def names(self, folder: str) -> list[str]:
        """Name what lies directly in a folder, which need not exist."""

    @abstractmethod
    def files(self, folder: str) -> list[StoredFile]:
        """List every file below a folder, which need not exist."""

    @abstractmethod
    def remove(self, key: str) -> None:
        """Remove a file or a whole folder, which need not exist."""

    @abstractmethod
    def probe(self) -> None:
        """Raise a `StorageError` if the storage is full, missing or out of reach."""

    def __reduce__(self) -> tuple[Any, ...]:
        return open_storage, (self.url,)

    def write(self, key: str, content: bytes, *, durable: bool = True) -> None:
        with self.drafting() as draft:
            draft.write_bytes(content)
            self.publish(draft, key, durable=durable)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        """Put a failure to write into words. Polars reports one under several types."""
        try:
            yield
        except Exception as error:
            if any(os.strerror(code) in str(error) for code in (errno.ENOSPC, errno.EDQUOT)):
                raise StorageError(
                    f"The disk is full: no space is left to write to {masked(self.url)}. "
                    "Free some, as `obligor clean` does, and try again."
                ) from None
            if isinstance(error, OSError):
                raise StorageError(
                    masked(f"Cannot write to the storage {self.url}: {error}.")
                ) from None
            raise


class FolderStorage(Storage):
    def __init__(self, root: Path) -> None:
        self.root = root.expanduser().resolve()
        self.url = str(self.root)

    def read(self, key: str) -> bytes:
        return (self.root / key).read_bytes()

    def read_range(self, key: str, start: int, stop: int) -> bytes:
        with (self.root / key).open("rb") as stream:
            stream.seek(start)
            return stream.read(max(stop - start, 0))

    @contextmanager
    def drafting(self) -> Iterator[Path]:
        draft = self.root / "drafts" / uuid.uuid4().hex
        with self._writing():
            draft.parent.mkdir(parents=True, exist_ok=True)
            try:
                yield draft
            finally:
                draft.unlink(missing_ok=True)

    def publish(self, draft: Path, key: str, *, durable: bool = True) -> None:
        target = self.root / key
        durable = durable or target.exists()  # What it replaces may be part of a result.
        if durable:
            _flush(draft)
        _check_room(self.root)
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.replace(target)
        if durable:
            self._flush_folders(key)

    def make_durable(self, key: str) -> None:
        with self._writing():
            _flush(self.root / key)
            self._flush_folders(key)

    def probe(self) -> None:
        with self._writing():
            _check_room(self.root)

    def exists(self, key: str) -> bool:
        return (self.root / key).exists()

    def size(self, key: str) -> int:
        return (self.root / key).stat().st_size

    def names(self, folder: str) -> list[str]:
        path = self.root / folder
        return sorted(entry.name for entry in path.iterdir()) if path.is_dir() else []

    def files(self, folder: str) -> list[StoredFile]:
        found = []
        for parent, _, names in os.walk(self.root / folder):
            for path in (Path(parent, name) for name in names):
                with suppress(FileNotFoundError):
                    status, key = path.lstat(), path.relative_to(self.root).as_posix()
                    found.append(StoredFile(key, status.st_size, status.st_mtime))
        return found

    def remove(self, key: str) -> None:
        path = self.root / key
        with self._writing(), suppress(FileNotFoundError):
            if path.is_dir():
                shutil.rmtree(path, onerror=_unless_raced)
            else:
                path.unlink()

    def _flush_folders(self, key: str) -> None:
        """A file survives a power cut only if the folders that lead to it do."""
        for folder in Path(key).parents if os.name != "nt" else ():
            descriptor = os.open(self.root / folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            except OSError as error:
                if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # Some network disks cannot.
                    raise
            finally:
                os.close(descriptor)


def is_full(path: Path) -> bool:
    """Whether the disk on which a path lies, or would lie, is down to its reserve."""
    disk = shutil.disk_usage(next(each for each in (path, *path.parents) if each.exists()))
    return disk.free < min(RESERVE_BYTES, disk.total * RESERVE_FRACTION)


def _check_room(path: Path) -> None:
    if is_full(path):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def _flush(path: Path) -> None:
    # Another user's worker may have written it, and only Windows needs the right to write.
    with path.open("rb+" if os.name == "nt" else "rb") as written:
        os.fsync(written.fileno())


def _unless_raced(function: object, path: str, error: Any) -> None:
    """Another cleaner may remove a file first, or a task add one. The next cleaning sees to it."""
    if error[1].errno not in {errno.ENOENT, errno.ENOTEMPTY}:
        raise error[1]


class ObjectStorage(Storage):
    def __init__(self, url: str) -> None:
        import fsspec

        self.url = url.rstrip("/")
        if not self.url.startswith("s3://") or "@" in self.url:
            raise StorageError(
                f"Cannot use {masked(url)} as the storage. Name a folder or s3://bucket/prefix, "
                "and give credentials in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY."
            )
        try:
            self._files, self._root = fsspec.url_to_fs(
                self.url,
                # Other machines write here, so a cached listing would be stale.
                use_listings_cache=False,
                config_kwargs={
                    "connect_timeout": SILENT_SECONDS,
                    "read_timeout": SILENT_SECONDS,
                    "retries": {"total_max_attempts": 2, "mode": "standard"},
                },
            )
        except ImportError:
            raise StorageError("Storage on S3 needs s3fs. Install Obligor's 's3' extra.") from None
        self._files.retries = 1  # Its own would multiply those of the client below it.

    def read(self, key: str) -> bytes:
        with self._reaching():
            return self._files.cat_file(f"{self._root}/{key}")

    def read_range(self, key: str, start: int, stop: int) -> bytes:
        if stop <= start:
            return b""  # S3 answers an empty range with the whole file.
        with self._reaching():
            try:
                return self._files.cat_file(f"{self._root}/{key}", start=start, end=stop)
            except OSError as error:
                if error.errno == errno.EINVAL and start >= self.size(key):
                    return b""  # As a file does, where S3 refuses a range beyond the end.
                raise

    @contextmanager
    def drafting(self) -> Iterator[Path]:
        with self._writing(), tempfile.TemporaryDirectory(prefix="obligor-") as folder:
            yield Path(folder, "draft")

    def publish(self, draft: Path, key: str, *, durable: bool = True) -> None:
        with self._reaching():
            self._files.put_file(str(draft), f"{self._root}/{key}")

    def make_durable(self, key: str) -> None:
        """An object is durable as soon as it is there."""

    def exists(self, key: str) -> bool:
        with self._reaching():
            return self._files.exists(f"{self._root}/{key}")

    def size(self, key: str) -> int:
        with self._reaching():
            return self._files.size(f"{self._root}/{key}")

    def names(self, folder: str) -> list[str]:
        with suppress(FileNotFoundError), self._reaching():
            paths = self._files.ls(f"{self._root}/{folder}", detail=False)
            return sorted(path.rsplit("/", 1)[-1] for path in paths)
        return []

    def files(self, folder: str) -> list[StoredFile]:
        with self._reaching():
            found = self._files.find(f"{self._root}/{folder}", detail=True)
        return [
            StoredFile(
                path.removeprefix(f"{self._root}/"), info["size"], info["LastModified"].timestamp()
            )
            for path, info in found.items()
            if info["type"] == "file"  # Some servers also list the folders that have been emptied.
        ]

    def remove(self, key: str) -> None:
        with suppress(FileNotFoundError), self._reaching():
            paths = self._files.find(f"{self._root}/{key}")
            if len(paths) > 1:
                self._files.rm(paths)
                paths = set(paths).intersection(self._files.find(f"{self._root}/{key}"))
            # The client hides the refusals within a batch. A request for one file reports its own.
            for path in paths:
                self._files.rm_file(path)

    def probe(self) -> None:
        bucket, _, prefix = self._root.partition("/")
        with self._reaching():
            self._files.call_s3("list_objects_v2", Bucket=bucket, Prefix=prefix, MaxKeys=1)

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        """The S3 client has errors of its own, which would pass for defects in a task."""
        try:
            yield
        except FileNotFoundError as error:
            if "NoSuchBucket" not in str(error.__cause__):
                raise
            raise StorageError(
                f"The bucket of the storage {self.url} does not exist. Create it, or correct "
                "OBLIGOR_STORAGE."
            ) from None
        except PermissionError as error:
            raise StorageError(
                masked(f"The storage {self.url} refused a request: {error}. Check that its ")
                + "credentials may read, list, write and delete."
            ) from None
        except Exception as error:
            raise StorageError(masked(f"Cannot reach the storage {self.url}: {error}")) from None


def open_storage(url: str) -> Storage:
    location = url.removeprefix("file://")
    return ObjectStorage(url) if "://" in location else FolderStorage(Path(location))
