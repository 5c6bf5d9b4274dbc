"""How often the `merton` report's verdicts are false, and whether they find what is planted."""

from datetime import date
from functools import partial

import numpy as np
import polars as pl
from scipy.special import expit

from benchmarks.verdicts.frame import count_yes, persistent, show_finding, show_header, whole_run

MARKET_VOL = 0.2
SAYS = {
    "slope": ("have significantly",),
    "mispricing": ("than their correlation warrants",),
    "cycle": ("would lean against", "would add to"),
}


def panel(
    random: np.random.Generator, firms: int, years: int, slope: float, in_step: bool
) -> pl.DataFrame:
    """Bad years raise volatility and correlation. If `in_step`, they raise book-to-market too.

    Small firms have both a higher book-to-market and a lower correlation. The slope also has a
    part that changes by year, and averages zero.
    """
    shape = (firms, years)
    stress, other = persistent(random, (2, years), 0.7)
    size = random.normal(size=(firms, 1)) + 0.3 * persistent(random, shape, 0.9)
    own = random.gamma(2, 0.3, (firms, 1)) + 0.3 * persistent(random, shape, 0.8) - 0.15 * size
    log_ratio = own - 1 + (0.25 * stress + 0.1 * other if in_step else 0.25 * other)
    firm_effect = random.normal(0, 0.4, (firms, 1)) + 0.3 * persistent(random, shape, 0.7)
    slopes = slope + random.normal(0, 0.005, years)
    rho = (
        0.08 + expit(firm_effect - 1.4) + 0.02 * size + 0.04 * stress + slopes * (own - own.mean())
    )
    vol = 0.5 * np.exp(random.normal(0, 0.25, (firms, 1)) + 0.2 * stress)
    equity = np.exp(6 + size)
    columns = {
        "firm": np.arange(firms)[:, None],
        "date": np.array([date(2000 + year, 12, 31) for year in range(years)], "datetime64[D]"),
        "industry": random.choice([*"ABCDEF"], (firms, 1)),
        "market_cap": equity,
        "liabilities": equity * np.exp(0.6 * persistent(random, shape, 0.9)),
        "book_equity": equity * np.exp(log_ratio),
        "sales": equity,
        "equity_vol": vol,
        "beta": np.sqrt(rho.clip(0.005, 0.95)) * vol / MARKET_VOL,
        "market_vol": MARKET_VOL,
    }
    return pl.DataFrame(
        {name: np.broadcast_to(each, shape).ravel() for name, each in columns.items()}
    )


def trial(
    firms: int, years: int, slope: float, in_step: bool, random: np.random.Generator
) -> dict[str, bool]:
    inputs = {"fundamentals": panel(random, firms, years, slope, in_step)}
    with whole_run("merton", inputs, {"risk_free": 0.02}) as result:
        text = " ".join(result.findings)
    return {name: any(words in text for words in claims) for name, claims in SAYS.items()}


def main(runs: int = 200) -> None:
    show_header()
    # The small panel's rate lies near the limit, and takes more runs to place.
    for firms, years, null_runs in ((40, 7, 3 * runs), (200, 15, runs)):
        size = f"{firms} firms, {years} years"
        no_slope = count_yes(partial(trial, firms, years, 0, True), null_runs)
        no_link = count_yes(partial(trial, firms, years, -0.06, False), runs, seed=1)
        planted = count_yes(partial(trial, firms, years, -0.06, True), max(runs // 4, 1), seed=2)
        slope, both = "a slope of −0.06", "that slope, and book-to-market high in bad years"
        rows = (
            ("Book-to-market explains correlation", "no slope", no_slope, slope, "slope"),
            ("Basel misprices by book-to-market", "no slope", no_slope, slope, "mispricing"),
            ("The charge bears on the cycle", "no slope", no_slope, both, "cycle"),
            ("The same", "book-to-market has its own cycle", no_link, both, "cycle"),
        )
        for claim, null, false, effect, name in rows:
            show_finding(claim, f"{size}: {null}", false[name], effect, planted[name])
