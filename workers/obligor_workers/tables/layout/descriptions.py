"""A file's name or a sheet's title often says what it holds, beside whom it is about."""

import re

_DESCRIPTION = re.compile(
    r"(?i)(?<![^\W_])(balance([-_ ]?sheets?)?|income([-_ ]?statements?)?|financials|fundamentals"
    r"|cash[-_ ]?flows?([-_ ]?statements?)?|(financial[-_ ]?)?statements?|annual|yearly|quarterly"
    r"|monthly|weekly|daily|ttm|(stock|share)[-_ ]prices?|prices|quotes|history|export|download"
    r"|historical([-_ ]?data)?|(19|20)\d\d([-_]?\d\d){2}|fy\d{2,4})(?![^\W_])| ?\(\d\)$"
)
_YEAR = re.compile(r"[-_ ](19|20)\d\d(?![^-_ ])")
_LEGAL_FORMS = {"AG", "SA", "SE", "NV", "AB", "ASA", "PLC", "LLC", "INC", "LTD", "CORP"}


def without_descriptions(name: str) -> str:
    """Reduce a name such as OAK_annual_balance-sheet to OAK, unless that leaves nothing."""
    rest, found = _DESCRIPTION.subn("", name)
    rest = _YEAR.sub("", rest).strip("-_ /") if found else ""
    words = re.split("[-_ ]+", rest)
    # Among the words that are left, such as a website's name, the one in capitals is the ticker.
    tickers = [word for word in words if word.isupper() and word not in _LEGAL_FORMS]
    is_among_others = len(tickers) == 1 and any(word.islower() for word in words)
    return (tickers[0] if is_among_others else rest) or name
