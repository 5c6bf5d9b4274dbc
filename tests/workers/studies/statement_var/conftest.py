import pytest

from obligor_workers.studies.statement_var.simulation import simulate_panel


@pytest.fixture(scope="package")
def panel():
    """Enough for `min_quarters = 8`, which `run` sets."""
    return simulate_panel(firms=40, years=5, seed=2)


@pytest.fixture(scope="module")
def without_figures():
    """Drawing is most of a small run's time, and the report's own tests cover it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("obligor_workers.results.publish.render_svg", lambda figure: b"<svg/>")
        yield
