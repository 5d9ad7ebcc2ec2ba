"""Seeded random years, with many facilities in each so that one run tries them all."""

import random
from collections import Counter
from decimal import Decimal
from itertools import product

import pytest

from tests.desk import table
from tests.scenarios.rmr_contract import contract

MONTHS = [f"2015-{month:02}" for month in range(1, 13)]


@pytest.fixture(scope="module")
def year(new_desk):
    chance = random.Random(7)
    units = {
        f"U{n}": {
            "afrr": round(chance.uniform(1e5, 3e7), 2),
            "other_outage_hours": chance.choice([0, 400, 4000]),
            "condition": n % 2 + 1,
            "option_factor": chance.choice([0.5, 1]),
        }
        for n in range(8)
    }
    runs = [
        (name, f"{month}-{chance.randint(10, 20)} 12:00", 100, chance.randint(1, 100))
        for name, month in product(units, MONTHS)
        if chance.random() < 0.8
    ]
    fuel = {key: chance.randint(500, 1600) for key in product(units, MONTHS)}
    desk = contract(new_desk(), units, runs, MONTHS)
    desk.give(
        rmr_months=table(
            "facility_id,month,energy_price,metered_fuel_mmbtu", [(*key, 50, mmbtu) for key, mmbtu in fuel.items()]
        )
    ).run()
    assert not desk.held()
    return desk.all_lines(), units, runs, fuel


def test_no_year_pays_more_than_its_afrr(year):
    lines, units, _, _ = year
    left = [
        Decimal(str(terms["afrr"])) - sum(lines.get((m, "rmr", name, name, "availability_payment"), 0) for m in MONTHS)
        for name, terms in units.items()
    ]
    assert min(left) == 0 and max(left) > 0


def test_fuel_billed_to_date_is_the_lesser_of_actual_and_capped(year):
    lines, _, runs, fuel = year
    actual, capped, billed, lesser = Counter(), Counter(), Counter(), set()
    for name, hour, _, billable in runs:
        actual[name] += Decimal(billable) / 100 * fuel[name, hour[:7]] * 6
        capped[name] += Decimal("10.2") * billable * 6
        billed[name] += lines.get((hour[:7], "rmr", name, name, "fuel_cost"), 0)
        assert billed[name] == min(actual[name], capped[name])
        lesser.add(actual[name] < capped[name])
    assert lesser == {True, False}
