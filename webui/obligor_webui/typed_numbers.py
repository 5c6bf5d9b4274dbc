"""Numbers as people type them into a page."""

import math
import re
from decimal import Decimal

POWERS = {"m": 6, "bn": 9, "tn": 12}
# A comma that does not part thousands, as in 0,500 or 3,5, is no number here.
_SHOWN = re.compile(
    r"(?P<digits>[-−+]?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d+)?)"
    r" ?(?:(?P<percent>%)|(?P<size>m|bn|tn))?"
)


def typed_number(text: str) -> float:
    """Read a number that may have a percent sign or a true minus, or else raise ValueError."""
    text = text.strip().replace("−", "-")
    number = float(text.removesuffix("%"))
    if not math.isfinite(number):
        raise ValueError(text)
    # In binary, 1.1 / 100 is not 0.011.
    return float(Decimal(repr(number)).scaleb(-2)) if text.endswith("%") else number


def shown_number(text: str) -> float:
    """Read a number in any form that tables show it in, such as 3,500 or 1.2bn."""
    if not (parts := _SHOWN.fullmatch(text.strip())):
        return typed_number(text)
    number = typed_number(parts["digits"].replace(",", "") + (parts["percent"] or ""))
    return float(Decimal(repr(number)).scaleb(POWERS.get(parts["size"], 0)))
