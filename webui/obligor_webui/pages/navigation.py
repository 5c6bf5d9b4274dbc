"""Moving between pages."""

from dataclasses import dataclass
from typing import Any

from flask import redirect, request, url_for
from werkzeug.wrappers import Response

LAST_PAGE = 10**8


@dataclass(frozen=True)
class Pager:
    size: int
    number: int

    @classmethod
    def asked(cls, size: int) -> "Pager":
        return cls(size, min(max(request.args.get("page", 1, int), 1), LAST_PAGE))

    @property
    def offset(self) -> int:
        return (self.number - 1) * self.size


def go_to(endpoint: str, **values: Any) -> Response:
    """The answer to a post, so that reloading does not repeat it."""
    return redirect(url_for(endpoint, **values), 303)
