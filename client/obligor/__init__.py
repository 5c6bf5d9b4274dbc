"""Credit-risk estimation on large panels.

Names load on first use, so that `import obligor` and `obligor --help` stay instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from obligor_workers.base.errors import InputError, ObligorError
from obligor_workers.base.remedies import Notice, Remedy
from obligor_workers.base.version import RELEASE

if TYPE_CHECKING:
    from obligor import (
        backtest,
        basel,
        default_correlation,
        hazard,
        kit,
        merton,
        portfolio,
        statement_var,
        testing,
        vasicek,
    )
    from obligor._check import Check, check
    from obligor._client import Client
    from obligor._compare import Comparison, compare
    from obligor._job import Job
    from obligor._load import load
    from obligor._rerun import rerun
    from obligor._result import Result
    from obligor._run import DeliveryError, run
    from obligor._schedule import Schedule

__version__ = RELEASE
__all__ = [
    "Check",
    "Client",
    "Comparison",
    "DeliveryError",
    "InputError",
    "Job",
    "Notice",
    "ObligorError",
    "Remedy",
    "Result",
    "Schedule",
    "backtest",
    "basel",
    "check",
    "compare",
    "default_correlation",
    "hazard",
    "kit",
    "load",
    "merton",
    "portfolio",
    "rerun",
    "run",
    "statement_var",
    "testing",
    "vasicek",
]

# A public name that is not listed here is a submodule.
_HOMES = {
    "Check": "obligor._check",
    "Client": "obligor._client",
    "Comparison": "obligor._compare",
    "DeliveryError": "obligor._run",
    "Job": "obligor._job",
    "Result": "obligor._result",
    "Schedule": "obligor._schedule",
    "check": "obligor._check",
    "compare": "obligor._compare",
    "load": "obligor._load",
    "rerun": "obligor._rerun",
    "run": "obligor._run",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'obligor' has no attribute '{name}'")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    return import_module(f"obligor.{name}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
