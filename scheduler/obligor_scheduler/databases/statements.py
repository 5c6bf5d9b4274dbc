"""The check that a query is one statement which only reads.

It gives a clear refusal early. The session is read-only too where the database has such a mode,
but the real boundary is what the connection's account may do.
"""

import re

from obligor_workers.base.errors import InputError

_COMMENTS = r"--[^\n\r]*|/\*.*?\*/"
_QUOTED = r"'[^']*'|\"[^\"]*\""
# For each kind of database, what its comments look like, and its strings and quoted names.
_LEXICONS = {
    "postgresql": (
        _COMMENTS,
        rf"[eE]'(?:[^'\\]|\\.|'')*'|{_QUOTED}|\$(?P<tag>(?:[^\W\d]\w*)?)\$.*?\$(?P=tag)\$",
    ),
    "mysql": (
        r"(?:--(?=\s|\Z)|#)[^\n]*|/\*.*?\*/",
        r"'(?:[^'\\]|\\.)*'|\"(?:[^\"\\]|\\.)*\"|`[^`]*`",
    ),
    "sqlite": (_COMMENTS, rf"{_QUOTED}|`[^`]*`|\[[^\]]*\]"),
    "mssql": (_COMMENTS, rf"{_QUOTED}|\[[^\]]*\]"),
}
_FIRST_WORDS = {"select", "with", "values", "table"}
_READ_ONLY_SESSIONS = {"postgresql", "mysql", "sqlite"}
# SQL Server needs no semicolon between statements, so elsewhere these are refused at any place.
_WRITING_WORDS = {
    *("insert", "update", "delete", "merge", "truncate", "create", "alter", "drop", "grant"),
    *("revoke", "commit", "exec", "execute", "call", "attach", "copy", "backup", "shutdown"),
}
# A read-only session of MySQL still reads and writes files, and runs the text of a /*! comment.
# Its modes change what counts as quoted, so these are looked for within quotes too.
_MYSQL_ESCAPES = re.compile(r"(?i)(?:out|dump)file\b|load_file\b|/\*m?!")


def checked_query(query: str, backend: str) -> str:
    """The query without what follows its last token, so that it can stand inside another."""
    comments, quoted = _LEXICONS.get(backend, (_COMMENTS, _QUOTED))
    lexicon = re.compile(rf"(?P<comment>{comments})|{quoted}|\w[\w$]*|\S", re.DOTALL)
    tokens = [token for token in lexicon.finditer(query) if not token["comment"]]
    while tokens and tokens[-1][0] == ";":
        tokens.pop()
    words = [token[0].lower() for token in tokens]
    if not words or re.search("[\0\ud800-\udfff]", query):
        raise InputError("the query is empty, or is not text. Give one SELECT statement.")
    if ";" in words:
        raise InputError("the query holds a second statement. Give one SELECT statement.")
    first = next((word for word in words if word != "("), "(")
    refused = {"into"} if backend in _READ_ONLY_SESSIONS else {"into", *_WRITING_WORDS}
    found = [word for word in words if word in refused] if first in _FIRST_WORDS else [first]
    if backend == "mysql":
        found += _MYSQL_ESCAPES.findall(query)
    if found:
        raise InputError(
            f"a query may only read, and this one has {found[0][:20].upper()}. Give one SELECT "
            "statement. If that is the name of a column, put it in quotes."
        )
    return query[: tokens[-1].end()]
