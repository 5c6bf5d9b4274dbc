"""Commands for a server's schedules."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import obligor
from obligor.cli.local import JobFile
from obligor.cli.printing import print_table
from obligor.cli.remote_options import Name, Priority, ScheduleId, Token, Upload, Url, show_job
from obligor_workers.reports.plain_text import printable

if TYPE_CHECKING:
    from obligor import Schedule

commands = typer.Typer(no_args_is_help=True, help="Run jobs on a server again and again.")

Limit = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=VALUE", help="A limit on a headline number. May be repeated."),
]
Cron = Annotated[
    str | None, typer.Option(help="Minute, hour, day, month, weekday: '30 6 * * 1-5'.")
]
Timezone = Annotated[
    str | None, typer.Option(help="An IANA name, such as Europe/Helsinki. At first UTC.")
]
OnChange = Annotated[
    bool | None, typer.Option(help="Start when the job's files have changed and rested.")
]
Rest = Annotated[
    str | None, typer.Option(metavar="TIME", help="How long they must rest. At first 15s.")
]
After = Annotated[
    str | None, typer.Option(metavar="ID", help="Start after each good run of this schedule.")
]
Deadline = Annotated[
    str | None,
    typer.Option(metavar="CRON", help="Alert if no good run has come since the last such time."),
]
MaxAge = Annotated[
    str | None,
    typer.Option(metavar="TIME", help="Alert if the data's newest date is older, such as 3d."),
]
MinCoverage = Annotated[
    str | None,
    typer.Option(metavar="PERCENT", help="Alert if a run's coverage is lower. At first 90%."),
]
REMOVED = "none"


@commands.command("add")
def add_schedule(
    job: JobFile,
    cron: Cron = None,
    timezone: Timezone = None,
    on_change: OnChange = None,
    rest: Rest = None,
    after: After = None,
    deadline: Deadline = None,
    max_age: MaxAge = None,
    min_coverage: MinCoverage = None,
    name: Name = None,
    priority: Priority = 0,
    upload: Upload = False,
    alert_above: Limit = None,
    alert_below: Limit = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """Add a schedule. Each run reads the job's input paths afresh, on the server."""
    added = obligor.Client(url, token).schedule(
        job,
        name=name,
        priority=priority,
        upload=upload,
        alert_above=_limits("--alert-above", alert_above),
        alert_below=_limits("--alert-below", alert_below),
        **_settings(cron, timezone, on_change, rest, after, deadline, max_age, min_coverage),
    )
    _show_schedule(added)


@commands.command()
def edit(
    schedule_id: ScheduleId,
    job: Annotated[Path | None, typer.Option(help="A job file to run from now on.")] = None,
    cron: Cron = None,
    timezone: Timezone = None,
    on_change: OnChange = None,
    rest: Rest = None,
    after: After = None,
    deadline: Deadline = None,
    max_age: MaxAge = None,
    min_coverage: MinCoverage = None,
    name: Name = None,
    priority: Annotated[int | None, typer.Option(help="Higher goes first.")] = None,
    upload: Upload = False,
    url: Url = None,
    token: Token = None,
) -> None:
    """Change a schedule, and keep its past runs. The value 'none' removes a setting."""
    settings = _settings(cron, timezone, on_change, rest, after, deadline, max_age, min_coverage)
    found = obligor.Client(url, token).get_schedule(schedule_id)
    _show_schedule(found.edit(job, name=name, priority=priority, upload=upload, **settings))


@commands.command("list")
def list_schedules(url: Url = None, token: Token = None) -> None:
    """List the schedules and their next runs and what is wrong with each."""
    rows = [
        (each.id, each.cron, each.timezone, _next_run(each), _standing(each), each.name)
        for each in obligor.Client(url, token).schedules()
    ]
    print_table(("ID", "CRON", "TIME ZONE", "NEXT", "ALERTS", "NAME"), rows, "No schedules.")


@commands.command()
def pause(schedule_id: ScheduleId, url: Url = None, token: Token = None) -> None:
    """Pause a schedule."""
    _show_schedule(obligor.Client(url, token).get_schedule(schedule_id).pause())


@commands.command()
def resume(schedule_id: ScheduleId, url: Url = None, token: Token = None) -> None:
    """Resume a schedule from its next time on."""
    _show_schedule(obligor.Client(url, token).get_schedule(schedule_id).resume())


@commands.command()
def limits(
    schedule_id: ScheduleId,
    alert_above: Limit = None,
    alert_below: Limit = None,
    clear: Annotated[bool, typer.Option("--clear", help="Remove those that it has.")] = False,
    url: Url = None,
    token: Token = None,
) -> None:
    """Show or add to the limits that a schedule's headline numbers raise alerts at."""
    from obligor_workers.reports.formats import listing

    above, below = _limits("--alert-above", alert_above), _limits("--alert-below", alert_below)
    found = obligor.Client(url, token).get_schedule(schedule_id)
    if not clear:
        above, below = found.record["alert_above"] | above, found.record["alert_below"] | below
    if clear or alert_above or alert_below:
        found.set_limits(alert_above=above, alert_below=below)
    breaches, firms = found.record["breaches"], found.record["breach_firms"]
    rows = [
        (
            name,
            str(below.get(name, "")),
            str(above.get(name, "")),
            breaches.get(name),
            listing(firms.get(name, ())),
        )
        for name in above | below
    ]
    print_table(("HEADLINE", "ALERT BELOW", "ALERT ABOVE", "CROSSED", "FIRMS"), rows, "No limits.")


@commands.command("run")
def run_now(schedule_id: ScheduleId, url: Url = None, token: Token = None) -> None:
    """Run a schedule's job now."""
    show_job(obligor.Client(url, token).get_schedule(schedule_id).run_now())


@commands.command()
def remove(schedule_id: ScheduleId, url: Url = None, token: Token = None) -> None:
    """Remove a schedule. Its jobs stay."""
    obligor.Client(url, token).get_schedule(schedule_id).remove()
    typer.echo(f"Schedule {schedule_id} is removed.")


def _limits(flag: str, given: list[str] | None) -> dict[str, float]:
    from obligor_webui.typed_numbers import typed_number

    limits = {}
    for text in given or ():
        name, _, value = text.partition("=")
        try:
            limits[name.strip()] = typed_number(value)
        except ValueError:
            raise obligor.InputError(
                f"{flag}: cannot read '{text}'. Write a name and a number, such as mean_pd=2%."
            ) from None
    return limits


def _settings(
    cron: str | None,
    timezone: str | None,
    on_change: bool | None,
    rest: str | None,
    after: str | None,
    deadline: str | None,
    max_age: str | None,
    min_coverage: str | None,
) -> dict[str, Any]:
    """The settings whose flags were given."""
    from obligor_webui.typed_numbers import typed_number

    try:
        coverage = None if min_coverage is None else typed_number(min_coverage)
    except ValueError:
        raise obligor.InputError(
            f"--min-coverage: cannot read '{min_coverage}'. Write a percentage, such as 80%."
        ) from None
    flags = {
        "cron": cron,
        "timezone": timezone,
        "on_change": on_change,
        "rest": rest,
        "after": after,
        "deadline": deadline,
        "max_age": max_age,
        "min_coverage": coverage,
    }
    given = {name: value for name, value in flags.items() if value is not None}
    return {name: None if value in (REMOVED, "") else value for name, value in given.items()}


def _show_schedule(shown: Schedule) -> None:
    standing = f"runs next {'at ' if shown.next_times else ''}{_next_run(shown)}"
    standing = "is paused" if shown.paused else standing
    typer.echo(f"Schedule {shown.id} {standing}: {printable(shown.name)}\n{shown.url}")


def _next_run(shown: Schedule) -> str:
    if shown.paused:
        return "paused"
    causes = [time.isoformat(" ", "minutes") for time in shown.next_times[:1]]
    if shown.record["on_change"]:
        causes.append("on a change")
    if shown.record["after"]:
        causes.append(f"after schedule {shown.record['after']}")
    return " or ".join(causes)


def _standing(shown: Schedule) -> str:
    troubles = [trouble["kind"] for trouble in shown.record["troubles"]]
    breaches = [f"{name} {side}" for name, side in shown.record["breaches"].items()]
    return ", ".join(troubles + breaches)
