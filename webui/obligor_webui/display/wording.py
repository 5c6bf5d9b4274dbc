"""Values as pages show them."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from typing import Any
from urllib.parse import urlencode
from zoneinfo import ZoneInfo

from flask import request
from markupsafe import Markup, escape

from obligor_scheduler.intake.cron import in_words
from obligor_webui.settings import show_size
from obligor_webui.uploads import reference, referenced_name
from obligor_workers.reports import formats
from obligor_workers.reports.labels import choice_label, label, option_label, setting
from obligor_workers.studies import load_study, study_names


def study_title(name: str) -> str:
    """A stored job may be of a study that this installation lacks."""
    return load_study(name).title if name in study_names() else name


def option_title(name: str, study: str) -> str:
    return option_label(load_study(study).options, name) if study in study_names() else label(name)


def prose(text: str) -> Markup:
    """Text with `names` set as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(text))))


def duration(seconds: float | None) -> str:
    if seconds is None:
        return formats.EMPTY
    if seconds < 10:
        return f"{seconds:.1f} s"
    minutes, seconds = divmod(round(seconds), 60)
    hours, minutes = divmod(minutes, 60)
    if hours:
        return f"{hours} h {minutes} min"
    return f"{minutes} min {seconds} s" if minutes else f"{seconds} s"


def cell(value: object, decimals: int = 5) -> str:
    """A number too small for its `decimals` gets more, and so never shows as zero."""
    if isinstance(value, float) and 10 / 10**decimals <= abs(value) < 1e15:
        return formats.decimal(value, decimals)
    if isinstance(value, float):
        return formats.significant(value, 2) if abs(value) < 1 else f"{value:.3g}".replace("-", "−")
    return setting(value) if isinstance(value, bool) else formats.text(value)


def styled(value: object, style: str) -> str:
    return formats.STYLES[style](value)


def offered(names: Iterable[str], if_none: str) -> dict[str, str]:
    """The entries of a list to choose from, the first of which is to choose nothing."""
    return {"": if_none} | {name: name for name in names if name}


def url_with(**changes: object) -> str:
    """This page with some of its query changed."""
    return query_with(request.args.to_dict(flat=False), **changes)


def query_with(query: Mapping[str, object], **changes: object) -> str:
    """None takes a part away, and a list repeats it."""
    parts = {name: value for name, value in {**query, **changes}.items() if value is not None}
    return "?" + urlencode(parts, doseq=True)


FILTERS: dict[str, Callable[..., Any]] = {
    "as_dict": asdict,
    "cell": cell,
    "choice": choice_label,
    "count": formats.count,
    "cron": in_words,
    "duration": duration,
    "estimate": formats.estimate,
    "in_zone": lambda time, zone: time.astimezone(ZoneInfo(zone)),
    "label": label,
    "listing": formats.listing,
    "offered": offered,
    "option_title": option_title,
    "plural": formats.plural,
    "prose": prose,
    "reference": reference,
    "referenced_name": referenced_name,
    "setting": setting,
    "size": show_size,
    "study_title": study_title,
    "styled": styled,
    "ticked": "`{}`".format,
}
GLOBALS: dict[str, Callable[..., Any]] = {"query_with": query_with, "url_with": url_with}
