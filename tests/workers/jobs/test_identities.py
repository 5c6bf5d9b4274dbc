import polars as pl
import pytest

from obligor_workers.jobs.identities import verify_rows
from obligor_workers.kit import Identity, Options, OutputTable

PRODUCT = Identity(
    equation="rwa = weight × ead", sides=lambda rows, _: (rows["rwa"], rows["weight"] * rows["ead"])
)
TABLES = [OutputTable(name="capital", help="", identities=(PRODUCT,))]


def verify(rwa, status="ok", weight=0.5, table="capital"):
    rows = {
        "weight": [1.0, weight],
        "ead": [3.0, 10.0],
        "rwa": [3.0, rwa],
        "status": ["ok", status],
    }
    verify_rows(TABLES, Options(), table, pl.DataFrame(rows))


@pytest.mark.parametrize("rwa", [5.001, None, float("inf")])
def test_a_row_that_is_ok_must_follow_from_its_columns(rwa):
    verify(5.0)
    verify(None, weight=None)
    verify(rwa, status="no_pd")
    verify(rwa, table="another")
    with pytest.raises(
        RuntimeError, match=r"'capital' does not meet rwa = weight × ead.*'ead': 10"
    ):
        verify(rwa)
