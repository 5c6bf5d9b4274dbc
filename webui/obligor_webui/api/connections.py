"""The databases that the operator has named. No answer holds an address."""

from flask import g
from pydantic import Field
from werkzeug.exceptions import NotFound

from obligor_scheduler.databases.catalogue import connection_names, find_connection
from obligor_scheduler.databases.tables import table_names
from obligor_webui.api.answers import Answer, Page
from obligor_webui.api.paging import sliced
from obligor_webui.api.requests import Paging
from obligor_webui.api.routing import route


class Connection(Answer):
    name: str
    writable: bool = Field(description="Whether results may be delivered to it.")
    admin_only: bool


@route("GET", "/connections", allow="analyst")
def list_connections(query: Paging) -> Page[Connection]:
    """List the connections that the caller may use."""
    names = connection_names(admin=g.role == "admin")
    return sliced(Page[Connection], list(map(find_connection, names)), query)


@route("GET", "/connections/<name>/tables", allow="analyst")
def list_connection_tables(name: str, query: Paging) -> Page[str]:
    """List a connection's tables and views, as an input's `table` takes them."""
    if name not in connection_names(admin=g.role == "admin"):
        raise NotFound("There is no such connection that you may use. See /connections.")
    return sliced(Page[str], table_names(find_connection(name)), query)
