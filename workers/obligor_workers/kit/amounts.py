"""The currency and the multiple of a job's amounts, for its report."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from obligor_workers.kit.task import Task, declared_inputs
from obligor_workers.reports import formats
from obligor_workers.tables.declared.unit_words import Unit, read_unit, same_currency

OPTION = "amounts_in"


@dataclass(frozen=True)
class AmountUnit:
    """None stands for what neither the files nor the option `amounts_in` state."""

    currency: str | None = None
    multiple: float | None = None

    def number(self, value: float | None) -> str:
        """Write an amount for a cell or an axis: 1,230 in millions is 1.23bn."""
        return formats.money(value, None, self.multiple)

    def money(self, value: float | None) -> str:
        """Write an amount for a sentence, as USD 1.23bn."""
        return formats.money(value, self.currency, self.multiple)

    @property
    def words(self) -> str:
        return Unit(currency=self.currency, multiple=self.multiple).words


def amount_unit(task: Task[Any]) -> AmountUnit:
    """Take what the files state, and the rest from the option `amounts_in`.

    Studies convert later inputs to the multiple of the first, so that one is the result's.
    """
    currencies, multiples = _in_files(task)
    option = _in_option(task)
    currency = next(iter(currencies), option.currency) if len(currencies) < 2 else None
    return AmountUnit(currency, next(iter(multiples), option.multiple))


def describe_amounts(task: Task[Any]) -> str | None:
    """Word the unit for a report's title block, unless the job has no amounts."""
    if not _amount_columns(task):
        return None
    unit, (currencies, _) = amount_unit(task), _in_files(task)
    if len(currencies) > 1:
        return f"In several currencies: {formats.listing(currencies)}"
    if unit.currency:
        scaled = unit.multiple not in (None, 1)
        return f"{unit.currency} (the data files hold {unit.words})" if scaled else unit.currency
    remedy = f" (set `{OPTION}`)" if hasattr(task.options, OPTION) else ""
    if unit.multiple:
        return f"Currency not stated{remedy}; the data files hold {unit.words}"
    return f"As in the data files, which state no unit{remedy}"


def unit_warnings(task: Task[Any]) -> Iterator[str]:
    """Warn if the option `amounts_in` says other than the files do."""
    (currencies, multiples), option = _in_files(task), _in_option(task)
    other_currency = option.currency and any(
        not same_currency(currency, option.currency) for currency in currencies
    )
    if other_currency or (option.multiple and multiples and option.multiple not in multiples):
        yield (
            f"`{OPTION}` says {option.words}, but the inputs state another unit, which the report "
            "follows. The option converts nothing. Remove it, or correct the input's `units`."
        )


def _in_option(task: Task[Any]) -> Unit:
    return read_unit(getattr(task.options, OPTION, ""))[0]


def _in_files(task: Task[Any]) -> tuple[list[str], list[float]]:
    units = [task.reading(name).units.get(column) for name, column in _amount_columns(task)]
    stated = sorted({unit.currency for unit in units if unit and unit.currency})
    # A bare sign such as $ says nothing more beside a code that it can stand for.
    codes = [each for each in stated if each.isalpha()]
    signs = [each for each in stated if not any(same_currency(each, code) for code in codes)]
    return codes + signs, [unit.multiple for unit in units if unit and unit.multiple]


def _amount_columns(task: Task[Any]) -> list[tuple[str, str]]:
    return [
        (name, column)
        for name, declared in declared_inputs(task).items()
        for column in declared.amounts
        if declared.measure(column) == "amount" and column in task.columns(name)
    ]
