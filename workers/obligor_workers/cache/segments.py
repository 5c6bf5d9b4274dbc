"""A task writes one file with a segment for each later task, so n tasks do not write n² files.

The sender's receipt holds the offsets and checksums, and a receiver fetches only its own bytes.
"""

import io
import struct
from collections.abc import Iterable, Iterator
from typing import Any, Literal, TypedDict

import polars as pl

from obligor_workers.base.checksums import RunningChecksum, read_checked
from obligor_workers.base.storage import Storage
from obligor_workers.cache.outputs import checked_key

Content = list[bytes]
"""A segment's content stays in pieces, as it would cost a copy to join them."""
_SIZE = struct.Struct("<Q")


class Segments(TypedDict):
    key: str
    offsets: list[int]
    """These are the offsets at which each segment starts, and the last one ends."""
    checksums: list[str]


def write_segments(
    storage: Storage, step_key: str, part: int, name: str, contents: Iterable[Content]
) -> Segments:
    offsets, checksums, whole = [0], [], RunningChecksum()
    with storage.drafting() as draft:
        with draft.open("wb") as file:
            for content in contents:
                own = RunningChecksum()
                for piece in content:
                    own.update(piece)
                    whole.update(piece)
                    file.write(piece)
                offsets.append(file.tell())
                checksums.append(own.hexdigest())
        key = checked_key(step_key, part, name, whole.hexdigest())
        storage.publish(draft, key, durable=False)
    return Segments(key=key, offsets=offsets, checksums=checksums)


def read_segment(storage: Storage, segments: Segments, number: int) -> bytes:
    """Read one receiver's segment, which is empty if the sender had nothing for it."""
    span = segments["offsets"][number : number + 2]
    if len(set(span)) < 2:
        return b""
    return read_checked(storage, segments["key"], segments["checksums"][number], (span[0], span[1]))


class _Pieces(io.BytesIO):
    def __init__(self) -> None:
        self.content: Content = []

    def write(self, piece: Any) -> int:
        self.content.append(bytes(piece))
        return len(piece)


def arrow_stream(
    rows: pl.DataFrame, compression: Literal["uncompressed", "lz4"] = "uncompressed"
) -> Content:
    """Write a frame after its size, so that a segment can hold several."""
    rows.write_ipc_stream(pieces := _Pieces(), compression=compression)
    return [_SIZE.pack(sum(map(len, pieces.content))), *pieces.content]


def read_frames(segment: bytes) -> Iterator[pl.DataFrame]:
    stop = 0
    while stop < len(segment):
        start = stop + _SIZE.size
        stop = start + _SIZE.unpack_from(segment, stop)[0]
        yield pl.read_ipc_stream(segment[start:stop])
