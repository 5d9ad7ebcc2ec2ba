"""A held month gives all of its reasons at once, and none that only follows from another."""

import polars as pl
import pytest

from assets.programs.common.computing import compute
from assets.programs.common.outlook import Outlook
from assets.programs.common.periods import Period
from assets.programs.common.program import Held
from assets.programs.registry import PROGRAMS
from tests.scenarios.test_pfp import five_minutes, give

MONTHS = {"cpm": "2015-02", "rmr": "2015-01", "drp": "2005-07", "per": "2015-08"}


def reasons_without(inputs, program, month, *models):
    """Return the reasons for which the month is held once these models have no rows."""
    period = Period.of_month(month, PROGRAMS[program].rules.time_zone)
    outlook = Outlook(inputs, period, period.last_day, lambda rows: compute(PROGRAMS[program], rows, month, {}))
    for model in models:
        outlook.change(model, pl.DataFrame.clear)
    try:
        outlook.sheet()
    except Held as held:
        return held.reasons
    return []


@pytest.mark.parametrize(
    ("program", "said"),
    [
        (
            "rmr",
            {
                "int_rmr_readings": "lacks readings",
                "stg_rmr_heat_curves": "not in rmr_heat_curves",
                "stg_rmr_gas_indices": "needs a gas price",
                "stg_rmr_startup_curves": "rmr_startup_curves has no row",
            },
        ),
        (
            "drp",
            {
                "stg_drp_prices": "drp_prices has no row for 2005-07",
                "stg_caiso_prices": "caiso_prices has no price",
                "int_drp_load_days": "eligible days",
                "int_drp_readings": "lacks readings in an event's",
            },
        ),
        ("per", {"stg_isone_load": "isone_load for", "stg_per_history": "2014-08 needs"}),
    ],
)
def test_each_kind_of_missing_data_is_named(demo, program, said):
    with demo.inputs() as inputs:
        reasons = reasons_without(inputs, program, MONTHS[program], *said)
    assert [words for words in said.values() if not any(words in reason for reason in reasons)] == []
    assert [reason for reason in reasons if not any(words in reason for words in said.values())] == []


def test_one_designations_reason_does_not_hide_anothers(desk):
    desk.give(
        resources="resource_id,owner,pmax_mw,pmin_mw\nR,Owner,100,10\n",
        cpm_designations="""
            designation_id,resource_id,kind,start_date,end_date,mw,tac_areas,ferc_price
            UNLISTED,NOWHERE,significant_event,2016-06-01,2016-06-30,10,,
            NO_LOAD,R,significant_event,2016-06-01,2016-06-30,20,PGE,
            NO_OFFER,R,ra_deficiency,2016-06-01,2016-06-30,30,,90
        """,
    ).run()
    held = desk.held()["2016-06"]
    for words in ("NOWHERE, which is not in", "no load in the area PGE", "no offer_price", "cpm.fixed_price has no"):
        assert held.count(words) == 1


def test_missing_performance_does_not_hide_missing_parameters(desk):
    events = [("Z", five_minutes("2030-07-10 12:00", "2030-07-10 13:00"), 1)]
    give(desk, [("2030-07", name, "Z", 10) for name in "UV"], events, {"U": 5})
    with desk.inputs() as inputs:
        reasons = reasons_without(inputs, "pfp", "2030-07")
    assert len(reasons) == 3 and "no row for V in 12 scarcity interval(s)" in reasons[0]
    assert "pfp.rate has no value" in reasons[1] and "pfp.starting_price has no value" in reasons[2]
