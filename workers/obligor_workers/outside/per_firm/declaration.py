"""A function's signature and the columns that it asks for are all the declaration that it needs."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from pydantic import Field, create_model

from obligor_workers.base.errors import InputError
from obligor_workers.base.mistakes import check_function, check_name
from obligor_workers.equity import inputs as equity
from obligor_workers.kit import FirmHistory, Options, Stage, Study, per_partition
from obligor_workers.outside.per_firm import gathering, report
from obligor_workers.outside.per_firm.calling import Caller
from obligor_workers.tables.declared import quantities
from obligor_workers.tables.declared.schema import Column, Input

# A column of one of these names is read as the built-in studies read it.
FAMILIAR = {
    column.name: column
    for column in (
        *equity.RATES.columns,
        *equity.PRICES.columns,
        *(equity.MARKET_CAP, equity.LIABILITIES, equity.DEBT_SHORT, equity.DEBT_LONG),
        *(equity.INDUSTRY, equity.SIC),
        equity.number_column("pd", "A probability of default.", "", quantities.PROBABILITY),
        equity.number_column("equity_vol", "Annual volatility.", "", quantities.VOLATILITY),
        Column(name="date", kind="date", help="The day, or the end of the period."),
        Column(name="year", kind="year", help="The year."),
        Column(name="rating", kind="text", help="The rating."),
        Column(name="default", kind="flag", help="Whether the firm defaulted."),
    )
}
# The form sends text, which becomes a number if it can.
NUMBER_OR_TEXT = Annotated[int | float | str | None, Field(union_mode="left_to_right")]
Parameters = Mapping[str, inspect.Parameter]


def per_firm(
    name: str,
    function: Callable[..., Any],
    /,
    *,
    title: str | None = None,
    **inputs: Sequence[str | Column] | Input,
) -> Study:
    """Make a study that calls a function once for each firm.

    The study's table `results` has `firm`, `status`, what the function returned, and `message`.
    A firm whose call raises gets the status `error` and the message, and the others go on.

    Args:
        name: What job files and the API call the study.
        function: It takes each input by name, as a pandas DataFrame of one firm's rows in order of
            date. Its other arguments need defaults, and become the study's options. It returns a
            dict for one row, a DataFrame for many, or None.
        title: What the form and the report call the study.
        **inputs: The columns of each input beside `firm`, as names or as `Column`s. The function
            is called for the firms of the first input. An `Input` with no `partition_by`, such as
            a table of interest rates, is given whole to every call.

    Raises:
        InputError: The function and the inputs do not fit each other.

    Example:
        >>> import pandas as pd, obligor
        >>> def change(prices):
        ...     return {"change": prices.price.iloc[-1] / prices.price.iloc[0] - 1}
        >>> study = obligor.kit.per_firm("change", change, prices=["date", "price"])
        >>> days = ["2024-01-15", "2024-01-16"]
        >>> prices = pd.DataFrame({"firm": "OAK", "date": days, "price": [40.0, 50.0]})
        >>> obligor.run(study, {"prices": prices}).tables.results.change.tolist()
        [0.25]
    """
    check_name("A study", name)
    owner = f"The study '{name}'"
    check_function(owner, "function", function)
    parameters = _parameters(owner, function, list(inputs))
    declared = tuple(
        _input(owner, key, columns, required=_is_required(parameters[key]))
        for key, columns in inputs.items()
    )
    if not (declared[0].partition_by and declared[0].required):
        raise InputError(
            f"{owner} takes its firms from its first input, '{declared[0].name}'. Put one first "
            "that has a row for each firm, and whose argument has no default."
        )
    others = {key: each for key, each in parameters.items() if key not in inputs}
    described = inspect.getdoc(function) if inspect.isroutine(function) else None
    return Study(
        name=name,
        title=title or name.replace("-", " ").replace("_", " ").capitalize(),
        summary=" ".join((described or "Runs a function on each firm.").split("\n\n")[0].split()),
        inputs=declared,
        options=_options(owner, name, function, others),
        stages=(
            Stage(
                name="estimate",
                run=Caller(function, declared).call_on_partition,
                inputs=tuple(inputs),
                options=tuple(others),
                parts=per_partition,
            ),
            *gathering.STAGES,
            Stage(name="summarise", run=partial(report.summarise, declared[0]), after=("sort",)),
        ),
        tables=report.TABLES,
        report=partial(report.build_report, declared[0]),
        headlines=report.HEADLINES,
        headline=report.headline,
        firm_history=FirmHistory(table="results", time="date"),
    )


def _is_required(parameter: inspect.Parameter) -> bool:
    return parameter.default is parameter.empty


def _parameters(owner: str, function: Callable[..., Any], inputs: Sequence[str]) -> Parameters:
    if not inputs:
        raise InputError(f"{owner} has no input. Name one, as in prices=['date', 'price'].")
    parameters = {
        name: each
        for name, each in inspect.signature(function).parameters.items()
        if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    }
    for name in inputs:
        if name not in parameters:
            raise InputError(
                f"{owner} has the input '{name}', but its function takes "
                f"({', '.join(parameters)}). Give the input and its argument the same name."
            )
    for name, each in parameters.items():
        if each.kind is each.POSITIONAL_ONLY:
            raise InputError(f"{owner} passes '{name}' by name. Remove the / from its function.")
        if name not in inputs and _is_required(each):
            raise InputError(
                f"{owner} cannot fill its function's argument '{name}'. Give it a default to make "
                f"it an option, or list its columns, as in {name}=['date'], to make it an input."
            )
    return parameters


def _input(
    owner: str, name: str, given: Sequence[str | Column] | Input, *, required: bool
) -> Input:
    if isinstance(given, Input):
        return replace(given, name=name, required=required)
    if not isinstance(given, list | tuple) or not all(isinstance(c, str | Column) for c in given):
        raise InputError(
            f"{owner}: list the columns of '{name}', as in {name}=['date', 'price'], not {given!r}."
        )
    listed = [_column(each) if isinstance(each, str) else each for each in given]
    columns = [equity.FIRM, *(each for each in listed if each.name != "firm")]
    times = [each.name for each in columns if each.kind in ("date", "year")]
    period = [each for each in ("date", "year") if each in times][:1] or times[:1]
    numbers = [each.name for each in columns if each.kind == "number"]
    return Input(
        name=name,
        help=f"One row for each firm and {period[0]}." if period else "The rows of each firm.",
        columns=tuple(columns),
        required=required,
        key=("firm", *period) if period else (),
        partition_by="firm",
        wide_values=tuple(numbers) if period and len(numbers) == 1 else (),
    )


def _column(name: str) -> Column:
    if name in FAMILIAR:
        return replace(FAMILIAR[name], required=True)
    if name.endswith("_date"):
        return Column(name=name, kind="date", help="A date.", required=True)
    return Column(name=name, kind="number", help="A number.", required=True)


def _options(
    owner: str, study: str, function: Callable[..., Any], parameters: Parameters
) -> type[Options]:
    model, fields = f"{study.title().replace('-', '')}Options", dict[str, Any]()
    for name, parameter in parameters.items():
        try:
            fields[name] = _option_type(function, parameter), parameter.default
            alone = create_model(model, __base__=Options, **{name: fields[name]})
            alone.model_validate({name: parameter.default}).model_dump_json()
            alone.model_json_schema()
        except Exception as error:  # Pydantic has many ways to refuse a type.
            raise InputError(
                f"{owner} cannot make an option of its function's argument `{parameter}`. An "
                "option is a finite number, text, a flag, a date or a list of those, and its "
                "default must fit its annotation."
            ) from error
    return create_model(model, __base__=Options, **fields)


def _option_type(function: Callable[..., Any], parameter: inspect.Parameter) -> Any:
    annotation, default = parameter.annotation, parameter.default
    if isinstance(annotation, str):
        # `get_type_hints` would also evaluate those of the inputs, which may be for checkers only.
        defined = inspect.unwrap(getattr(function, "func", function))
        annotation = eval(annotation, getattr(defined, "__globals__", {}))
    if annotation is not parameter.empty:
        return annotation | None if default is None else annotation
    if isinstance(default, list):
        return list[NUMBER_OR_TEXT]
    if isinstance(default, tuple):
        return tuple[NUMBER_OR_TEXT, ...]
    return NUMBER_OR_TEXT if default is None else type(default)
