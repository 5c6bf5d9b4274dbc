from pathlib import Path

import pytest

from obligor_workers.base.errors import InputError
from obligor_workers.tables.declared.source import ReadSettings
from tests.remedies import following_remedies
from tests.workers.tables.reading import ingest


@pytest.fixture
def read(tmp_path):
    """Reads an input from a path, from the text or bytes of a file, or from a dict of files.

    Where it is refused, each remedy that is offered is checked too.
    """

    def from_path(name, path, settings):
        def problems_after(remedy):
            try:
                ingest(name, path, tmp_path, **remedy.applied_to(settings))
            except InputError as error:
                return error.problems
            return ()

        with following_remedies(problems_after):
            return ingest(name, path, tmp_path, **settings)

    def read(name, content, **settings):
        if isinstance(content, Path):
            return from_path(name, content, settings)
        folder = tmp_path / f"input-{len(list(tmp_path.iterdir()))}"
        for file, text in (content if isinstance(content, dict) else {"t.csv": content}).items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_bytes(text if isinstance(text, bytes) else text.encode())
        return from_path(name, folder, settings)

    return read


@pytest.fixture
def refusal(read):
    """The message with which an input is refused."""

    def refusal(name, content, **settings):
        with pytest.raises(InputError) as raised:
            read(name, content, **settings)
        assert raised.value.field == f"inputs.{name}"
        return raised.value.worded("toml")

    return refusal


@pytest.fixture
def remedied(read):
    """Reads an input that is refused, following the remedies whose labels start so, in turn."""

    def remedied(name, content, *labels, **given):
        settings = ReadSettings(**given)
        for label in labels:
            with pytest.raises(InputError) as raised:
                read(name, content, **settings.model_dump())
            (remedy,) = (each for each in raised.value.remedies if each.label.startswith(label))
            assert remedy.input == name
            settings = settings.remedied(remedy)
        return read(name, content, **settings.model_dump())

    return remedied
