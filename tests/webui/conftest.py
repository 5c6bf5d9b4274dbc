import polars as pl
import pytest

from tests.webui.support import MARKUP, open_service, panel, run_queue, submit, web_client


@pytest.fixture
def service(tmp_path):
    """Empty, and with no coordinator: its jobs stay queued."""
    with open_service(tmp_path) as service:
        yield service


@pytest.fixture
def web(service):
    return web_client(service)


@pytest.fixture(scope="session")
def history(tmp_path_factory):
    """Jobs 1 and 2 have succeeded and job 3 has failed. Tests leave them so."""
    with open_service(tmp_path_factory.mktemp("history")) as service:
        submit(service, f"{MARKUP}\r\nSet-Cookie: é", file_name=f"{MARKUP}.csv")
        submit(service, "Two years", file_name=f"{MARKUP}.csv", horizon=2)
        clashing = pl.concat([panel(), panel().head(1).with_columns(liabilities=1.0)])
        submit(service, "Clashing rows", frame=clashing)
        run_queue(service)
        yield service
