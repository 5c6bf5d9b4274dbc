"""Real databases that stand for a user's own. PostgreSQL is started in `scheduler/rig.py`."""

import itertools
import os
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest
import sqlalchemy as sa

from obligor_scheduler.databases.connections import parse_url
from tests.scheduler.rig import PASSWORD, listens, until
from tests.support import free_port, program


def only(*kinds):
    """A mark that limits the `warehouse` fixture to some of sqlite, postgres and mariadb."""
    return pytest.mark.parametrize("warehouse", kinds, indirect=True)


class Warehouse:
    """A database as its owner uses it, apart from Obligor."""

    def __init__(self, kind, url):
        self.kind, self.url = kind, url
        self.engine = sa.create_engine(parse_url(kind, url, Path()), poolclass=sa.NullPool)

    def run(self, *statements):
        """Commit the statements, and return the rows of the last."""
        with self.engine.begin() as connection:
            for statement in statements:
                result = connection.exec_driver_sql(
                    statement, execution_options={"no_parameters": True}
                )
            return [tuple(row) for row in result] if result.returns_rows else None


@contextmanager
def mariadb():
    """Start a server, and give a function that makes an empty database and returns its URL."""
    install, daemon = program("mariadb-install-db"), program("mariadbd")
    port, numbers = free_port(), itertools.count()
    with tempfile.TemporaryDirectory(prefix="obligor-mariadb-") as folder:
        options = ["--no-defaults", f"--datadir={folder}/data", "--innodb-log-file-size=8M"]
        options += ["--innodb-flush-method=nosync", "--innodb-buffer-pool-size=32M"]
        options += ["--user=root"] if os.geteuid() == 0 else []
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        subprocess.run([install, *options, "--skip-test-db"], check=True, **quiet)
        Path(folder, "start.sql").write_text(
            f"GRANT ALL ON *.* TO obligor@'127.0.0.1' IDENTIFIED BY '{PASSWORD}';\n"
        )
        options += [f"--init-file={folder}/start.sql", f"--socket={folder}/socket"]
        options += ["--bind-address=127.0.0.1", f"--port={port}", "--skip-name-resolve"]
        options += ["--character-set-server=utf8mb4", "--default-time-zone=+09:00"]
        server = f"mariadb://obligor:{PASSWORD}@127.0.0.1:{port}"

        def create():
            name = f"warehouse{next(numbers)}"
            Warehouse("mariadb", server).run(f"CREATE DATABASE {name}")
            return f"{server}/{name}"

        with subprocess.Popen([daemon, *options], **quiet) as process:
            try:
                until(lambda: process.poll() is not None or listens(port))
                yield create
            finally:
                process.kill()
