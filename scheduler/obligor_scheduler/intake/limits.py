"""Limits on a schedule's headline numbers."""

import math
from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field

from obligor_workers.base.errors import InputError, suggest
from obligor_workers.base.frozen import Frozen
from obligor_workers.kit.declaration import Headline
from obligor_workers.studies import load_study

Headlines = dict[str, dict[str, Any]]
"""As in a manifest: for each name a `value`, and more."""
Breach = Literal["above", "below", "missing"]
PERCENT_STYLES = ("percent", "probability")
BOUNDS = {"probability": (0, 1), "p_value": (0, 1), "percent": (-2, 2)}
"""By a number's style, for one that has no bounds of its own."""


class Limits(Frozen):
    alert_above: dict[str, float] = Field(
        default_factory=dict, description="By headline number, the value above which to alert."
    )
    alert_below: dict[str, float] = Field(
        default_factory=dict, description="By headline number, the value below which to alert."
    )

    @property
    def names(self) -> list[str]:
        return list(self.alert_above | self.alert_below)

    def on(self, name: str) -> tuple[float, float]:
        return self.alert_below.get(name, -math.inf), self.alert_above.get(name, math.inf)

    def check(self, study: str) -> None:
        """Refuse a limit that could never alert, or would at every run."""
        headlines = {each.name: each for each in load_study(study).headlines}
        for side, limits in self:
            for name, limit in limits.items():
                lowest, highest = self.on(name)
                if name not in headlines:
                    cause = f"the study has no such headline number. {suggest(name, headlines)}"
                elif beyond := _beyond_bounds(headlines[name], limit):
                    cause = beyond
                elif lowest > highest:
                    cause = (
                        f"every value is below {lowest:g} or above {highest:g}. Swap the limits."
                    )
                else:
                    continue
                raise InputError(f"{side}.{name}: {cause}", field=f"{side}.{name}")

    def side(self, name: str, value: float | None) -> Breach | None:
        """How a value breaks its limits, if it does. A missing value cannot be vouched for."""
        lowest, highest = self.on(name)
        if value is None:
            return "missing"
        return "above" if value > highest else "below" if value < lowest else None

    def in_words(self) -> str:
        each = [
            f"{name} {side.removeprefix('alert_')} {value:.15g}"
            for side, values in self
            for name, value in values.items()
        ]
        return f"Limits: {', '.join(each) or 'none'}."


def _beyond_bounds(headline: Headline, limit: float) -> str | None:
    least, most = headline.bounds or BOUNDS.get(headline.style, (-math.inf, math.inf))
    if least <= limit <= most:
        return None
    if headline.style not in PERCENT_STYLES:
        example = f" Did you mean {limit / 100:g}?" if least <= limit / 100 <= most else ""
        span = f"between {least:g} and {most:g}"
        return f"{headline.label} lies {span}, so it is never {limit:g}.{example}"
    if least <= limit / 100 <= most and abs(limit) > most:
        return f"{limit:g} is {limit:,.0%}. For {limit:g}%, give {limit / 100:g}."
    return f"give a limit between {least:.0%} and {most:.0%}, not {100 * limit:g}%."


def value_of(headline: Mapping[str, Mapping[str, Any]], name: str) -> float | None:
    value = headline.get(name, {}).get("value")
    return None if value is None or math.isnan(value) else value
