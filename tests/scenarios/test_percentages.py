"""A fraction that is typed for a percentage, or the reverse, never reaches an amount."""

from datetime import date
from decimal import Decimal

import pytest

from assets.reports import interest
from validations.parameters import range_problem


def test_an_interest_rate_on_another_scale_is_never_used(desk):
    desk.give(
        interest_rates="quarter_start,rate\n2018-01-01,0.0675\n2018-04-01,67.5\n2018-07-01,6.75\n2018-10-01,0\n",
        prime_rates="month,rate\n2018-09,5.25\n2018-10,0.0525\n2018-11,5.25\n",
        parameters="name,from_date,value\ninterest.ferc_rate,2020-01-01,0.05\n",
    )
    with desk.inputs() as inputs:
        for day, place in (
            (date(2018, 1, 1), "interest_rates/interest_rates.csv, row 2, column rate: 0.0675 "),
            (date(2018, 4, 1), "interest_rates/interest_rates.csv, row 3, column rate: 67.5 "),
            (date(2019, 1, 1), "prime_rates/prime_rates.csv, row 3, column rate: 0.0525 "),
            (date(2020, 1, 1), "parameters/parameters.csv, row 2, column value: 0.05 "),
        ):
            with pytest.raises(interest.NoRate, match=place):
                interest.quarters(inputs, day, day.replace(day=2))
        quarters = interest.quarters(inputs, date(2018, 7, 1), date(2018, 10, 2))
    assert [quarter.rate for quarter in quarters] == [Decimal("6.75"), 0]


@pytest.mark.parametrize(
    ("name", "wrong", "right"),
    [
        ("drp.adjustment_max", "0.4", "1.4"),
        ("drp.calibration_max", "0.2", "1.2"),
        ("pfp.balancing_ratio_cap", "0.01", "1"),
        ("per.availability_factor", "0.05", "0.95"),
        ("cpm.going_forward_adder", "20", "0.2"),
    ],
)
def test_a_factor_on_another_scale_is_out_of_range(name, wrong, right):
    assert range_problem(name, wrong) and not range_problem(name, right)


def test_a_small_percentage_in_a_column_of_fractions_is_refused(desk):
    desk.give(rmr_facilities="facility_id,year,sc_rate,aca_rate,shrinkage\nF,2015,0,0,0.8\n").run()
    assert "write 0.008 or 0.8%" in desk.refused()["rmr_facilities/rmr_facilities.csv"]
