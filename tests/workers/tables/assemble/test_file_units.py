"""The files of one input are brought to one unit, and a fault is laid at the file that has it."""

import random

import pytest

from obligor_workers.base.errors import InputError

VALUES = {"ASH": 2000, "ELM": 310, "OAK": 45}


def days(header, factor, *numbers):
    rows = (f"{firm},2021-06-{n},{factor * cap}\n" for n in numbers for firm, cap in VALUES.items())
    return f"firm,date,{header}\n{''.join(rows)}"


HISTORY = {"history.csv": days("market_cap", 1, 14, 15, 16)}


def last_values(found):
    return found.frame.group_by("firm", maintain_order=True).last()["market_cap"].to_list()


@pytest.mark.parametrize("factor", [0.001, 1])
def test_a_unit_that_one_file_states_is_applied_as_far_as_the_values_bear_it_out(read, factor):
    found = read("prices", HISTORY | {"new.csv": days("market_cap (thousands)", factor, 17)})
    assert last_values(found) == pytest.approx(list(VALUES.values()))
    assert found["market_cap"][0] == 2000
    assert (found.says("in new.csv by 1,000"), found.reading.warnings) == (factor != 1, ())


@pytest.mark.parametrize("factor", [1000, 1e6, 0.001])
def test_a_file_in_another_unit_is_named_and_mended_alone(read, remedied, factor):
    files = HISTORY | {"new.csv": days("market_cap", factor, 17)}
    with pytest.raises(InputError, match=r"^new\.csv: 'market_cap' is about 1,000"):
        read("prices", files)
    found = remedied("prices", files, "Divide" if factor > 1 else "Multiply")
    assert found["market_cap"] == pytest.approx([cap for cap in VALUES.values() for _ in range(4)])


def test_one_file_in_percent_leaves_the_others_alone(remedied):
    files = {
        "a.csv": "date,rate\n2020-01-01,0.03\n2020-01-02,0.04\n",
        "b.csv": "date,rate\n2020-01-03,5\n",
    }
    assert remedied("rates", files, "Divide it by 100")["rate"] == [0.03, 0.04, 0.05]


def test_files_with_no_firm_in_common_get_a_warning_whose_remedy_spares_the_stated_one(read):
    files = {
        "ASH.csv": "date,market_cap\n2021-06-14,2000\n",
        "ELM.csv": "date,market_cap (thousands)\n2021-06-14,0.31\n",
    }
    remedy, _ = next(iter(read("prices", files).reading.remedies.values()))
    assert read("prices", files, units=remedy.value)["market_cap"] == [2000, 310]


@pytest.mark.parametrize("seed", range(5))
def test_firms_that_grow_fail_or_slip_alone_do_not_put_a_file_in_question(read, seed):
    rng, files = random.Random(seed), {}
    values = {f"F{n}": 10 ** rng.uniform(0, 6) for n in range(5)}
    for year in range(2000, 2015):
        values = {firm: value * rng.lognormvariate(0.1, 0.6) for firm, value in values.items()}
        shown = values | {rng.choice(list(values)): 0.001}
        files[f"{year}.csv"] = "firm,date,market_cap\n" + "".join(
            f"{firm},{year}-12-31,{value:.4f}\n" for firm, value in shown.items()
        )
    assert read("prices", files).frame.height == 75


def test_an_empty_twin_of_a_row_stops_nothing(read):
    for rows in ("A,2008,0.02\nA,2008,\n", "A,2008,\nA,2008,0.02\n"):
        found = read("losses", f"bank,year,loss_rate\n{rows}")
        assert (found["loss_rate"], found.reading.dropped) == ([0.02], {"repeated_row": 1})


def test_a_column_that_the_input_can_do_without_is_offered_to_be_left_out(remedied):
    files = {
        "a.csv": "firm,date,lt,sector\nA,2020,5,Tech\n",
        "b.csv": "firm,date,mcap,sector\nA,2020,7,Technology\n",
    }
    assert remedied("fundamentals", files, "Leave this")["market_cap"] == [7]
