"""Line charts over time, as the data that static/charts.js draws."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from typing import Any

from obligor_webui.display.wording import styled
from obligor_workers.reports.formats import Style

Values = Sequence[float | None]


@dataclass(frozen=True)
class Line:
    label: str
    values: Values
    """One for each of the chart's times. None leaves a gap."""
    lower: Values = ()
    upper: Values = ()
    """The ends of an interval, drawn as a band."""
    compared_with: int | None = None
    """The place in the chart of the line that this one is the dashed yardstick of."""


@dataclass(frozen=True)
class LineChart:
    title: str
    times: Sequence[datetime | date | int]
    """Ascending. Integers are years. The axis is in the zone of the first time that has one."""
    lines: Sequence[Line]
    style: Style = "number"
    limits: Mapping[str, float] = field(default_factory=dict)
    """Horizontal lines, by their labels."""
    links: Sequence[str] = ()
    """Where a click at each time leads."""
    across: str | None = None
    """The name of the axis, if its integers are months and not years."""
    events: Sequence[tuple[str, date | int]] = ()
    """Vertical lines, each with its label and its time."""

    @property
    def data(self) -> dict[str, Any]:
        """Every text is made here, so that a chart and a table show a value alike."""
        limits = [Line(label, [at] * len(self.times)) for label, at in self.limits.items()]
        return {
            "style": self.style,
            "years": all(isinstance(time, int) for time in self.times),
            "across": self.across,
            "timezone": next((str(t.tzinfo) for t in self.times if isinstance(t, datetime)), None),
            "times": list(map(_position, self.times)),
            "timeTexts": list(map(_time_text, self.times)),
            "events": [{"label": label, "at": _position(at)} for label, at in self.events],
            "links": list(self.links),
            "lines": [
                {
                    "label": line.label,
                    "values": _drawable(line.values),
                    "band": [_drawable(line.lower), _drawable(line.upper)] if line.lower else None,
                    "texts": self._texts(line),
                    "comparedWith": line.compared_with,
                    "isLimit": place >= len(self.lines),
                }
                for place, line in enumerate([*self.lines, *limits])
            ],
        }

    def _texts(self, line: Line) -> list[str]:
        texts = [styled(value, self.style) for value in line.values]
        for at, ends in enumerate(zip(line.lower, line.upper, strict=True)):
            if None not in ends:
                texts[at] += " ({} to {})".format(*(styled(end, self.style) for end in ends))
        return texts


def _drawable(values: Values) -> list[float | None]:
    return [value if value is not None and math.isfinite(value) else None for value in values]


def _position(time: datetime | date | int) -> float:
    if isinstance(time, int):
        return time
    if not isinstance(time, datetime):
        time = datetime(time.year, time.month, time.day, tzinfo=UTC)
    return time.timestamp()


def _time_text(time: datetime | date | int) -> str:
    return time.strftime("%Y-%m-%d %H:%M %Z") if isinstance(time, datetime) else str(time)
