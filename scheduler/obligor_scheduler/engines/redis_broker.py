"""A broker's address is read once, as three libraries would each read it in their own way.

Left to itself, Kombu checks no certificate, and takes a misspelt setting for a wish not to.
"""

import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from urllib.parse import parse_qsl, urlencode

from obligor_workers.base.errors import InputError, suggest

CHOICES: dict[str, dict[str, Any]] = {
    "ssl_cert_reqs": {
        "required": ssl.CERT_REQUIRED,
        "optional": ssl.CERT_OPTIONAL,
        "none": ssl.CERT_NONE,
    },
    "ssl_check_hostname": {"true": True, "false": False},
}
FILES = ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile")


@dataclass(frozen=True)
class Broker:
    url: str
    """It leaves out the settings for TLS."""
    tls: dict[str, Any]
    """These are the settings as redis-py takes them, and none for a plain connection."""

    @classmethod
    def at(cls, address: str) -> Self:
        location, _, query = address.partition("?")
        settings = dict(parse_qsl(query, keep_blank_values=True))
        given = {name: settings.pop(name) for name in list(settings) if name.startswith("ssl")}
        url = f"{location}?{urlencode(settings)}" if settings else location
        if not address.startswith("rediss://"):
            if given:
                raise _refusal(f"{min(given)} needs rediss://, as redis:// is not encrypted.")
            return cls(url, {})
        tls = {"ssl_cert_reqs": ssl.CERT_REQUIRED, "ssl_check_hostname": True}
        tls |= {name: _setting(name, text) for name, text in given.items()}
        if tls["ssl_cert_reqs"] == ssl.CERT_NONE:
            tls["ssl_check_hostname"] = False
        return cls(url, tls)


def _setting(name: str, text: str) -> Any:
    if name in FILES:
        if not Path(text).is_file():
            raise _refusal(f"{name} names '{text}', and this machine has no such file.")
        return text
    if name not in CHOICES:
        raise _refusal(f"there is no setting '{name}'. {suggest(name, [*CHOICES, *FILES])}")
    if (choice := text.lower().removeprefix("cert_")) not in CHOICES[name]:
        raise _refusal(f"{name} cannot be '{text}'. {suggest(choice, CHOICES[name])}")
    return CHOICES[name][choice]


def _refusal(cause: str) -> InputError:
    return InputError(f"engine: {cause}", field="engine")
