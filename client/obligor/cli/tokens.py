"""Commands for the tokens that sign in to a server. They work on its job store directly."""

import getpass
from contextlib import suppress
from datetime import UTC, datetime
from typing import Annotated

import typer

from obligor import InputError
from obligor.cli.printing import print_table

commands = typer.Typer(no_args_is_help=True, help="Manage the tokens that sign in to a server.")

TokenName = Annotated[str, typer.Argument(help="Whose it is. Their jobs are recorded under it.")]


@commands.command()
def create(
    name: TokenName,
    role: Annotated[
        str,
        typer.Option(
            help="viewer (reads), analyst (also submits, and changes their own) or admin."
        ),
    ] = "admin",
    expires: Annotated[
        str | None,
        typer.Option(help="After a time, such as 12h or 90d, or at a date, such as 2030-01-31."),
    ] = None,
) -> None:
    """Make a token and print it. Only its hash is kept, so it cannot be shown again."""
    from obligor_scheduler.server.service import Service

    expires_at = None if expires is None else _expiry(expires)
    with Service() as service:
        typer.echo(service.tokens.create(name, role, expires_at, by=_operator()))


@commands.command("list")
def list_tokens() -> None:
    """List the tokens' names and roles."""
    from obligor_scheduler.server.service import Service

    with Service() as service:
        tokens = service.tokens.all()
    rows = [
        (_day(each.created_at), each.role, _day(each.expires_at), _day(each.revoked_at), each.name)
        for each in tokens
    ]
    print_table(("CREATED", "ROLE", "EXPIRES", "REVOKED", "NAME"), rows, "No tokens.")


@commands.command()
def revoke(name: TokenName) -> None:
    """Revoke a token. It stops working at once, in browsers too."""
    from obligor_scheduler.server.service import Service

    with Service() as service:
        service.tokens.revoke(name, by=_operator())
    typer.echo(f"The token of {name} is revoked.")


def _expiry(text: str) -> datetime:
    """A date or a time with no zone is in UTC."""
    from obligor_scheduler.intake.schedule_settings import duration

    try:
        with suppress(InputError):
            return datetime.now(UTC) + duration(text, "--expires")
        time = datetime.fromisoformat(text.strip())
        return time.replace(tzinfo=time.tzinfo or UTC).astimezone(UTC)
    except (ValueError, OverflowError):
        raise InputError(
            f"--expires: cannot read '{text}'. Give a whole number of s, m, h, d or w, such as "
            "90d, or a date, such as 2030-01-31."
        ) from None


def _day(time: datetime | None) -> str | None:
    return time.date().isoformat() if time else None


def _operator() -> str:
    """Marked, so that it cannot be taken for the name of a token."""
    try:
        return f"shell:{getpass.getuser()}"
    except (KeyError, OSError):
        return "shell"
