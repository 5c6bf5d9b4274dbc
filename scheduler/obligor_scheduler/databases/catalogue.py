"""The connections that the operator has named, in the environment or in connections.toml.

Both are read at each use, so an edit of the file needs no restart.
"""

import os
import re
import tomllib
from typing import Any

from obligor_scheduler import settings
from obligor_scheduler.databases.connections import NamedConnection, parse_url
from obligor_workers.base.errors import InputError, suggest
from obligor_workers.tables.declared.origin import BY_NAME_ONLY, CONNECTION_NAME

FILE_NAME = "connections.toml"
PREFIX = "OBLIGOR_CONNECTION_"
SETTINGS: dict[str, tuple[tuple[type, ...], str]] = {
    "url": ((str,), "a SQLAlchemy URL in quotes"),
    "writable": ((bool,), "true or false"),
    "admin_only": ((bool,), "true or false"),
    "timeout": ((int, float), "a number of seconds above 0"),
}


def connection_names(*, admin: bool = True) -> list[str]:
    """The names that a user may use, in alphabetical order."""
    return sorted(name for name, entry in _entries().items() if admin or not entry["admin_only"])


def writable_names(*, admin: bool = True) -> list[str]:
    """The names that a user may deliver to, in alphabetical order."""
    entries = _entries()
    return [name for name in connection_names(admin=admin) if entries[name]["writable"]]


def find_connection(name: str, *, admin: bool = True) -> NamedConnection:
    """The connection of a name. `admin` tells whether the user may use those kept for admins."""
    if not CONNECTION_NAME.fullmatch(name):
        raise InputError(f"connection: {BY_NAME_ONLY}")
    key, entries = _key(name), _entries()
    if key not in entries:
        known = connection_names(admin=admin)
        raise InputError(
            f"There is no connection '{name}'. {suggest(name, known) + ' ' if known else ''}The "
            f"operator can name it in {PREFIX}{key.upper()} or in {FILE_NAME}."
        )
    entry = entries[key]
    if entry["admin_only"] and not admin:
        raise InputError(f"Only admins may use the connection '{key}'. Ask one to run the job.")
    return NamedConnection(
        name=key,
        url=parse_url(key, entry["url"], settings.home()),
        writable=entry["writable"],
        admin_only=entry["admin_only"],
        query_seconds=entry.get("timeout") or settings.query_seconds(),
    )


def _entries() -> dict[str, dict[str, Any]]:
    """A URL in the environment takes the place of the file's, whose other settings stay."""
    entries = _file_entries()
    for variable, url in os.environ.items():
        if variable.startswith(PREFIX) and url:
            entries.setdefault(_key(variable.removeprefix(PREFIX)), {})["url"] = url
    entries = {name: entry for name, entry in entries.items() if "url" in entry}
    for setting in ("writable", "admin_only"):
        listed = os.environ.get(f"OBLIGOR_{setting.upper()}", "").replace(",", " ").split()
        for name, entry in entries.items():
            entry[setting] = entry.get(setting, False) or name in map(_key, listed)
    return entries


def _file_entries() -> dict[str, dict[str, Any]]:
    path = settings.home() / FILE_NAME
    try:
        tables = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except OSError as error:
        raise InputError(f"Cannot read {path} ({error.strerror}).") from None
    except ValueError as error:
        # The parser's own message may quote a part of the line.
        place = re.search(r"line \d+", str(error))
        raise InputError(
            f"{path} is not valid TOML{f' at {place[0]}' if place else ''}. Give each connection "
            'a line [NAME], and below it url = "...".'
        ) from None
    return {_key(name): _checked_entry(name, table) for name, table in tables.items()}


def _checked_entry(name: str, table: Any) -> dict[str, Any]:
    if not CONNECTION_NAME.fullmatch(name) or not isinstance(table, dict):
        raise InputError(
            f"{FILE_NAME}: give each connection a line [NAME], with letters, digits and "
            'underscores, and below it url = "...".'
        )
    for setting, value in table.items():
        place = f"{FILE_NAME}: {name}.{setting}"
        if setting not in SETTINGS:
            raise InputError(f"{place}: there is no such setting. {suggest(setting, SETTINGS)}")
        types, expected = SETTINGS[setting]
        if type(value) not in types or (setting == "timeout" and not value > 0):
            raise InputError(f"{place}: it should be {expected}.")
    return table


def _key(name: str) -> str:
    """The name of a variable has no hyphen and is in capitals, so neither tells names apart."""
    return name.lower().replace("-", "_")
