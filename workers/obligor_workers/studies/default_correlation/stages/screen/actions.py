"""The stages that survey rating actions, and settle their scale and the years that they cover."""

from collections.abc import Collection
from dataclasses import asdict, dataclass
from datetime import date

import polars as pl
from pydantic import TypeAdapter

from obligor_models import rating_scale
from obligor_workers.base.errors import InputError
from obligor_workers.base.remedies import Remedy
from obligor_workers.kit import Task
from obligor_workers.kit.task import source_of
from obligor_workers.reports.formats import count, listing, quoted
from obligor_workers.studies.default_correlation import rating_classes
from obligor_workers.studies.default_correlation.inputs import history_error
from obligor_workers.studies.default_correlation.options import DefaultCorrelationOptions

WITHDRAWN = -1
_MAX_SPELLINGS = 1000


@dataclass(frozen=True)
class Scale:
    """A firm's state is `WITHDRAWN`, the number of its grade from 0, or `default` after those.

    Of two actions on one day, the one with the higher state counts.
    """

    grades: tuple[tuple[str, str], ...]
    """Each grade has a key and a name, and the safest comes first."""
    states: dict[str, int]
    """This gives the state for the key of each rating in the file."""
    defaults: tuple[str, ...]
    withdrawals: tuple[str, ...]
    last_year: int
    """This is the last year that was observed to its end."""

    @classmethod
    def settled(cls, task: Task[DefaultCorrelationOptions]) -> "Scale":
        return TypeAdapter(cls).validate_python(task.facts("screen:scale")[0])

    @property
    def default(self) -> int:
        return len(self.grades)


def action_partitions(task: Task[DefaultCorrelationOptions]) -> int:
    return task.partitions if task.has_input("ratings") else 0


def scales(task: Task[DefaultCorrelationOptions]) -> int:
    return int(task.has_input("ratings"))


def survey_actions(task: Task[DefaultCorrelationOptions]) -> None:
    actions = task.partition("ratings").frame
    goes_on = pl.col("firm_key") == pl.col("firm_key").shift(-1)
    following = pl.when(goes_on).then(pl.col("rating_key").shift(-1))
    pairs = actions.group_by("rating_key", "rating", next_key=following)
    task.write("successions", pairs.agg(actions=pl.len().cast(pl.Int64), last=pl.max("date")))
    task.note(years=actions["date"].dt.year().unique().sort().to_list())


def settle_scale(task: Task[DefaultCorrelationOptions]) -> None:
    successions = task.table("successions")
    if successions.is_empty():
        raise history_error(task, "there is no row with a firm, a date and a rating.")
    keys = dict(successions.select("rating", "rating_key").unique().sort("rating").iter_rows())
    if len(keys) > _MAX_SPELLINGS:
        raise _too_many(task, len(keys))
    defaults, withdrawals = _endings(task, keys)
    grade_of = _without_qualifiers(keys.keys() - defaults - withdrawals, keys)
    twins = rating_classes.merge_scales(task, set(grade_of.values()))
    grade_of = {name: twins.get(grade, grade) for name, grade in grade_of.items()}
    defaulted = pl.col("next_key").is_in([keys[name] for name in defaults])
    risks = (
        successions.filter(pl.col("rating").is_in(list(grade_of)))
        .group_by(pl.col("rating").replace(grade_of))
        .agg(pl.col("actions").filter(defaulted).sum() / pl.col("actions").sum())
    )
    grades = rating_classes.safest_first(dict(risks.iter_rows()))
    if len(grades) > rating_classes.MAX_CLASSES:
        raise _too_many(task, len(grades))
    _check_grades(task, grades, defaults)

    states = {name: grades.index(grade) for name, grade in grade_of.items()}
    states |= dict.fromkeys(withdrawals, WITHDRAWN) | dict.fromkeys(defaults, len(grades))
    scale = Scale(
        grades=tuple((keys[name], name) for name in grades),
        states={keys[name]: state for name, state in sorted(states.items())},
        defaults=tuple(sorted(defaults)),
        withdrawals=tuple(sorted(withdrawals)),
        last_year=_last_year(task, max(successions["last"])),
    )
    task.note(**asdict(scale))


def _endings(task: Task[DefaultCorrelationOptions], names: Collection[str]) -> tuple[set[str], ...]:
    """Return the ratings that mean default, and those that mean withdrawal."""
    options = task.options
    for option in ("default_ratings", "withdrawn_ratings"):
        if absent := [n for n in getattr(options, option) if not rating_classes.named(names, [n])]:
            task.warn(f"The option `{option}` lists {quoted(absent)}, which no action has.")
    withdrawals = rating_classes.named(names, options.withdrawn_ratings)
    if options.default_ratings:
        defaults = rating_classes.named(names, options.default_ratings)
    else:
        defaults = rating_classes.default_names(names) - withdrawals
        if len(defaults) > 1 and rating_classes.is_lettered(names):
            defaults -= rating_classes.named(names, ["D"])
    return defaults, (withdrawals | rating_classes.withdrawn_names(names)) - defaults


def _without_qualifiers(names: Collection[str], keys: dict[str, str]) -> dict[str, str]:
    """Map each name to its grade: 'BBB- *-', which is on watch, belongs to 'BBB-'."""
    shortest: dict[str, str] = {}
    grades = {}
    for name in sorted(names, key=lambda name: (len(name), name)):
        plain = rating_scale.plain_symbol(name)
        grades[name] = shortest.setdefault(
            plain if plain in rating_scale.SCORES else keys[name], name
        )
    return grades


def _check_grades(
    task: Task[DefaultCorrelationOptions], grades: list[str], defaults: set[str]
) -> None:
    strays = [name for name in grades if not rating_classes.agency_place(name)]
    is_agencys = 3 * len(strays) <= len(grades) and not rating_classes.is_lettered(grades)
    if not defaults and not task.options.default_ratings and (strays or not is_agencys):
        name = source_of(task, "ratings").label
        raise InputError(
            f"{name}: none of the ratings {quoted(grades, 30)} is known to mean default. List "
            "those that do under the option `default_ratings`, and any that mean withdrawal under "
            "`withdrawn_ratings`.",
            field="options.default_ratings",
        )
    if not defaults and not task.options.default_ratings and grades:
        task.warn(
            "No symbol of default, such as D, occurs among the ratings, so no firm ever defaults "
            "and capital rests on the floor for PD. Moody's scale has no such symbol. Add the "
            "defaults as rows, or list the grades that mark one under `default_ratings`.",
            Remedy(f"'{grades[-1]}' means default", "default_ratings", [grades[-1]]),
        )
    if strays and (is_agencys or not rating_classes.own_order(grades)):
        task.warn(
            f"The ratings {quoted(strays)} are taken for grades. List any that mean default under "
            "the option `default_ratings`, and withdrawal under `withdrawn_ratings`."
        )


def _last_year(task: Task[DefaultCorrelationOptions], last_action: date) -> int:
    until = task.options.observed_until or last_action
    last_year = until.year - ((until.month, until.day) != (12, 31))
    years = {year for facts in task.facts("screen:actions") for year in facts["years"]}
    if last_year <= min(years):
        raise history_error(
            task,
            f"the first action is of {min(years)}, so the first cohort is that of "
            f"{min(years) + 1}, and the history ends on {until}, before that year does. If it was "
            "observed for longer, set the option `observed_until`.",
        )
    if not task.options.observed_until and last_year < until.year and until.month == 12:
        task.warn(
            f"The last action is of {until}, so {until.year} is left out as unfinished.",
            Remedy("It was observed to its end", "observed_until", f"{until.year}-12-31"),
        )
    if silent := [str(year) for year in range(min(years), last_year + 1) if year not in years]:
        task.warn(
            f"No action is dated in {listing(silent)}, so every firm counts as surviving then. "
            "Check for a stray date, a missing file, or too late an `observed_until`."
        )
    return last_year


def _too_many(task: Task[DefaultCorrelationOptions], ratings: int) -> InputError:
    return history_error(
        task,
        f"column 'rating' has {count(ratings)} different values, and at most "
        f"{rating_classes.MAX_CLASSES} classes are estimated. Merge some, or check the column.",
    )
