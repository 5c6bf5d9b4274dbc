import hashlib
import random
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from obligor_workers.base import user_files
from obligor_workers.base.storage import open_storage
from obligor_workers.base.user_files import DamagedDataset, is_intact, open_dataset, store_dataset
from obligor_workers.tables.declared.source import SourceFile

CONTENT = random.Random(0).randbytes(100)
FILE = SourceFile(name="a.csv", sha256=hashlib.sha256(CONTENT).hexdigest(), size=len(CONTENT))


@pytest.fixture
def storage(tmp_path, monkeypatch):
    monkeypatch.setattr(user_files, "BLOCK_BYTES", 8)
    monkeypatch.setattr(user_files, "STRIDE_BYTES", 32)
    storage = open_storage(str(tmp_path))
    assert store_dataset(storage, [CONTENT[:7], CONTENT[7:]]) == (FILE.sha256, FILE.size)
    return storage


def alter(storage, at):
    (storage.root / FILE.key).write_bytes(
        CONTENT[:at] + bytes([CONTENT[at] ^ 1]) + CONTENT[at + 1 :]
    )


@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(at=st.integers(0, 99), start=st.integers(0, 110), sizes=st.lists(st.integers(-1, 30)))
def test_a_read_gives_the_true_bytes_unless_it_touches_a_damaged_block(storage, at, start, sizes):
    alter(storage, at)
    block = set(range(at // 8 * 8, at // 8 * 8 + 8))
    for size in sizes:
        wanted = range(start, 100 if size < 0 else min(start + size, 100))
        try:
            with open_dataset(storage, FILE) as stream:
                stream.seek(start)
                assert stream.read(size) == bytes(CONTENT[n] for n in wanted)
                assert stream.read(0) == b""
            assert block.isdisjoint(wanted)
        except DamagedDataset:
            assert block.intersection(wanted)
        start += len(wanted)


def test_reads_follow_on_from_each_other(storage):
    with open_dataset(storage, FILE) as stream:
        assert b"".join(iter(lambda: stream.read(3), b"")) == CONTENT
        assert (stream.seek(-10, 2), stream.seek(2, 1), stream.read()) == (90, 92, CONTENT[92:])


@pytest.mark.parametrize("blames_the_user", [False, True])
def test_a_parser_cannot_hide_the_damage(storage, blames_the_user):
    alter(storage, 50)
    with pytest.raises(DamagedDataset, match=r"a\.csv"), open_dataset(storage, FILE) as stream:
        with suppress(Exception):
            stream.read()
        if blames_the_user:
            raise ValueError("This is no Parquet file.")


def test_lost_checksums_are_made_again_from_a_sound_file_only(storage):
    storage.remove("checksums")
    assert is_intact(storage, FILE)
    assert storage.names("checksums") == [FILE.sha256]
    storage.remove("checksums")
    alter(storage, 99)
    assert not is_intact(storage, FILE)
    assert storage.names("checksums") == []
