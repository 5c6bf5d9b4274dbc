"""Packages with studies, installed into folders of their own."""

import shutil
import subprocess
import sys
import zipfile

import numpy as np
import pandas as pd

from tests.support import ROOT


def install_example(site, version="1.0.0"):
    """Build the example's wheel under some version, and unpack it as an installer would."""
    source = site.with_name(f"{site.name}-source")
    shutil.copytree(ROOT / "examples" / "black_cox", source)
    project = source / "pyproject.toml"
    project.write_text(project.read_text().replace('"1.0.0"', f'"{version}"'))
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel"]
    subprocess.run(build, cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        wheel.extractall(site)
    return site


def install(site, package, source, **entry_points):
    """Make a package of one module, with the metadata that an installer leaves."""
    (site / package).mkdir(parents=True)
    (site / package / "__init__.py").write_text(source)
    (metadata := site / f"{package}-1.0.dist-info").mkdir()
    (metadata / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    lines = (f"{name} = {package}:{attribute}" for name, attribute in entry_points.items())
    (metadata / "entry_points.txt").write_text("\n".join(["[obligor.studies]", *lines]))
    return site


def example_inputs():
    """Simulate a year of prices for eight firms, of which the last has no statement."""
    firms, days = [f"F{number}" for number in range(8)], pd.bdate_range("2023-01-02", "2023-12-29")
    steps = np.random.default_rng(0).normal(0, 0.04, (len(firms), len(days)))
    price = 20 * np.exp(steps.cumsum(axis=1)).ravel()
    prices = {"firm": np.repeat(firms, len(days)), "date": np.tile(days, len(firms))}
    statements = {"firm": firms[:-1], "date": "2022-12-31", "liabilities": range(200, 900, 100)}
    return {
        "prices": pd.DataFrame(prices | {"price": price, "market_cap": 10 * price}),
        "statements": pd.DataFrame(statements),
    }
