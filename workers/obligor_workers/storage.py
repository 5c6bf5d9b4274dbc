"""Files under one URL, a folder or an S3 prefix. Each appears whole or not at all."""

import os
import shutil
import tempfile
import uuid
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import BinaryIO


class Storage(ABC):
    """Keys are relative paths with forward slashes."""

    url: str

    @abstractmethod
    def open(self, key: str) -> BinaryIO:
        """A seekable reader."""

    @abstractmethod
    def fetched(self, key: str) -> AbstractContextManager[Path]:
        """A local path to the file, valid inside the `with` block."""

    @abstractmethod
    def publishing(self, key: str) -> AbstractContextManager[Path]:
        """A local path to write to. It becomes `key` if the block ends without an error."""

    @abstractmethod
    def exists(self, key: str) -> bool: ...

    @abstractmethod
    def names(self, folder: str) -> list[str]:
        """What lies directly in a folder, which need not exist."""

    def read(self, key: str) -> bytes:
        with self.open(key) as stream:
            return stream.read()

    def write(self, key: str, content: bytes) -> None:
        with self.publishing(key) as path:
            path.write_bytes(content)


class FolderStorage(Storage):
    def __init__(self, root: Path) -> None:
        self.root = root.expanduser().resolve()
        self.url = str(self.root)

    def open(self, key: str) -> BinaryIO:
        return (self.root / key).open("rb")

    @contextmanager
    def fetched(self, key: str) -> Iterator[Path]:
        yield self.root / key

    @contextmanager
    def publishing(self, key: str) -> Iterator[Path]:
        draft, target = self.root / "drafts" / uuid.uuid4().hex, self.root / key
        draft.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            target.parent.mkdir(parents=True, exist_ok=True)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)

    def exists(self, key: str) -> bool:
        return (self.root / key).exists()

    def names(self, folder: str) -> list[str]:
        path = self.root / folder
        return sorted(entry.name for entry in path.iterdir()) if path.is_dir() else []


class ObjectStorage(Storage):
    def __init__(self, url: str) -> None:
        import fsspec

        self.url = url.rstrip("/")
        # Other machines write here, so a cached listing would be stale.
        self._files, self._root = fsspec.url_to_fs(self.url, use_listings_cache=False)

    def open(self, key: str) -> BinaryIO:
        return self._files.open(f"{self._root}/{key}", "rb")

    @contextmanager
    def fetched(self, key: str) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(prefix="obligor-") as folder:
            path = Path(folder, "file")
            with self.open(key) as remote, path.open("wb") as local:
                shutil.copyfileobj(remote, local)
            yield path

    @contextmanager
    def publishing(self, key: str) -> Iterator[Path]:
        with tempfile.TemporaryDirectory(prefix="obligor-") as folder:
            draft = Path(folder, "draft")
            yield draft
            self._files.put_file(str(draft), f"{self._root}/{key}")

    def exists(self, key: str) -> bool:
        return self._files.exists(f"{self._root}/{key}")

    def names(self, folder: str) -> list[str]:
        try:
            paths = self._files.ls(f"{self._root}/{folder}", detail=False)
        except FileNotFoundError:
            return []
        return sorted(path.rsplit("/", 1)[-1] for path in paths)


def open_storage(url: str) -> Storage:
    location = url.removeprefix("file://")
    return ObjectStorage(url) if "://" in location else FolderStorage(Path(location))
