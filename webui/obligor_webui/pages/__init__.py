"""The pages, rendered on the server."""

from obligor_webui.pages import (
    compare,
    datasets,
    firms,
    jobs,
    locks,
    new_job,
    operations,
    reports,
    schedules,
    session,
    tables,
    workers,
)

BLUEPRINTS = [
    part.blueprint
    for part in (
        jobs,
        new_job,
        reports,
        tables,
        firms,
        compare,
        datasets,
        schedules,
        workers,
        session,
        locks,
        operations,
    )
]
