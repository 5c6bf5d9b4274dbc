"""URLs may hold passwords, which are hidden before any text is logged, stored or shown."""

import re

# Up to the last @, as a password may hold one, or a slash.
_IN_AUTHORITY = re.compile(r"(://[^\s:/]*:)\S+@")
_IN_QUERY = re.compile(r"([?&;][\w-]*(?:password|secret|token|signature)[\w-]*=)[^\s&;]+", re.I)
_URL = re.compile(r"^\s*([\w+]{2,}:+)+[/\\]|://")


def masked(text: object) -> str:
    return _IN_QUERY.sub(r"\1***", _IN_AUTHORITY.sub(r"\1***@", str(text)))


def is_url(path: object) -> bool:
    """Say whether what was given as a path is a URL, also if `Path` has merged its two slashes."""
    return _URL.search(str(path)) is not None
