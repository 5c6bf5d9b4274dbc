import pytest

from obligor_workers.jobs.resolving import resolve
from obligor_workers.tables.declared.source import Source, SourceFile

ACCOUNTS = {"merton": "fundamentals", "distance-to-default": "statements"}


def source(name, megabytes):
    return Source(files=(SourceFile(name=name, sha256="0" * 64, size=megabytes << 20),))


@pytest.mark.parametrize(
    ("study", "name", "megabytes", "partitions"),
    [
        ("merton", "prices.csv", 1, 4),
        ("merton", "prices.csv", 192, 6),
        # Beyond an ample number they grow larger, and only then more.
        ("merton", "prices.csv", 1024, 8),
        ("merton", "prices.csv", 4096, 32),
        ("merton", "prices.parquet", 4096, 96),
        ("distance-to-default", "prices.csv", 1024, 32),
        ("distance-to-default", "prices.csv", 4096, 64),
        # A folder that has grown a little keeps its reading.
        ("distance-to-default", "prices.csv", 5000, 64),
    ],
)
def test_the_number_of_partitions_follows_the_size_of_the_input(study, name, megabytes, partitions):
    inputs = {ACCOUNTS[study]: source("accounts.csv", 0), "prices": source(name, megabytes)}
    assert resolve(study, inputs, {"risk_free": 0.02}).partitions == partitions
