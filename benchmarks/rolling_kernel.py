"""`merton.rolling` on one core, beside the second release's on the same windows."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.special import ndtr

from benchmarks import released
from benchmarks.measure import show
from obligor import merton

FIRMS, DAYS, WINDOW, STEP, RATE = 40, 26 * 252 + 1, 252, 21, 0.03
ENDS = np.arange(WINDOW, DAYS, STEP)
SPEED_UP, ROUNDS = 1.3, 3


def firms() -> tuple[np.ndarray, np.ndarray]:
    """Daily equity and debt. Each quarter debt moves a tenth of the way to its usual share."""
    random = np.random.default_rng(0)
    vol, leverage = random.lognormal(-1.5, 0.4, (FIRMS, 1)), random.uniform(0.2, 0.8, (FIRMS, 1))
    assets = 100 * np.exp(np.cumsum(random.normal(size=(FIRMS, DAYS)) * vol / 252**0.5, axis=1))
    debt = np.log(assets[:, ::63] * leverage)
    for quarter in range(1, debt.shape[1]):
        debt[:, quarter] = 0.9 * debt[:, quarter - 1] + 0.1 * debt[:, quarter]
    debt = np.exp(debt).repeat(63, axis=1)[:, :DAYS]
    d1 = (np.log(assets / debt) + RATE) / vol + vol / 2
    return assets * ndtr(d1) - debt * np.exp(-RATE) * ndtr(d1 - vol), debt


def timed(method: str) -> np.ndarray:
    """The volatilities and, last, the least of three processor times. The first run compiles."""
    equity, debt = firms()

    def fit() -> np.ndarray:
        each = (
            merton.rolling(*firm, RATE, step=STEP, method=method)
            for firm in zip(equity, debt, strict=True)
        )
        return np.concatenate([found.asset_vol[-ENDS.size :] for found in each])

    timings = []
    for _ in range(4):
        started = time.process_time()
        vols = fit()
        timings.append(time.process_time() - started)
    return np.append(vols, min(timings))


def in_a_process(method: str, environment: dict[str, str]) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "timed.npy")
        command = [sys.executable, "-m", "benchmarks.rolling_kernel", method, file]
        subprocess.run(command, env=os.environ | environment, check=True)
        return np.load(file)


def main() -> None:
    sides = released.environment(released.SECOND), {}
    for method in ("iterative", "mle"):
        rounds = [[in_a_process(method, side) for side in sides] for _ in range(ROUNDS)]
        theirs, ours = np.min(rounds, axis=0)
        ratio, count = theirs[-1] / ours[-1], ours.size - 1
        show(
            f"Monthly windows of 252 days, `{method}`, beside commit {released.SECOND}",
            f"{ratio:.2f}×: {count / ours[-1]:,.0f} windows/s, against {count / theirs[-1]:,.0f}; "
            f"volatilities within {np.abs(ours / theirs - 1)[:-1].max():.0e}",
            f"{SPEED_UP}×",
            ratio >= SPEED_UP,
        )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        np.save(sys.argv[2], timed(sys.argv[1]))
    else:
        main()
