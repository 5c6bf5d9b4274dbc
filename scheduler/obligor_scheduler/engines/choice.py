"""The engine that a user names is opened here. Each is imported only when it is chosen."""

from typing import Any

from obligor_scheduler.engines.base import LOCAL, Engine
from obligor_workers.base.errors import InputError
from obligor_workers.base.passwords import masked
from obligor_workers.base.storage import Storage

DASK_SCHEMES = ("tcp://", "tls://")
CELERY_SCHEMES = ("redis://", "rediss://")


def open_engine(engine: Any, storage: Storage, *, isolated: bool = False) -> Engine:
    """`isolated` gives the local engine processes of its own, which a task may kill."""
    check_engine(engine)
    if isinstance(engine, Engine):
        return engine
    if engine == LOCAL and not isolated:
        from obligor_scheduler.engines.threads import ThreadEngine

        return ThreadEngine()
    if isinstance(engine, str) and engine.startswith(CELERY_SCHEMES):
        from obligor_scheduler.engines.celery_engine import CeleryEngine

        return CeleryEngine(engine, storage)
    from obligor_scheduler.engines.dask_engine import DaskEngine

    return DaskEngine(engine, storage)


def check_engine(engine: Any) -> None:
    if isinstance(engine, str):
        is_known = engine == LOCAL or _is_address(engine)
    else:
        is_known = isinstance(engine, Engine) or _is_client(engine)
    if not is_known:
        raise InputError(
            f"engine: cannot use {masked(repr(engine))}. Give 'local', tcp://host:8786 for Dask, "
            "redis://host:6379 for Celery or, from Python, a distributed.Client.",
            field="engine",
        )


def _is_address(url: str) -> bool:
    from urllib.parse import urlsplit

    try:
        parts = urlsplit(url)
        host, port = parts.hostname, parts.port
    except ValueError:
        return False
    if url.startswith(DASK_SCHEMES):
        return bool(host and port and "@" not in url)
    database = parts.path.strip("/") or "0"
    return url.startswith(CELERY_SCHEMES) and bool(host) and database.isdecimal()


def _is_client(engine: Any) -> bool:
    from distributed import Client

    return isinstance(engine, Client)
