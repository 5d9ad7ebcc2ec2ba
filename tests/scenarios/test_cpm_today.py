"""Designations under section 43A. The soft offer cap is 6.31 $/kW-month, and 7.34 from June 2024."""

import pytest

from tests.desk import table


@pytest.fixture(scope="module")
def settled(new_desk):
    desk = new_desk().give(
        resources=table("resource_id,owner,pmax_mw,pmin_mw", [(f"R{n}", "Owner", 100, 10) for n in range(4)]),
        cpm_designations="""
            designation_id,resource_id,kind,start_date,end_date,mw,ferc_price,monthly_price
            CUT,R0,significant_event,2025-06-01,2025-06-30,60,,9
            AT_CAP,R1,significant_event,2025-06-01,2025-06-30,60,,7.34
            APPROVED,R2,significant_event,2025-06-01,2025-06-30,60,108,9
            FLEXIBLE,R3,flexible_deficiency,2025-06-01,2025-06-30,10,,4
            NO_PRICE,R0,significant_event,2023-06-01,2023-06-30,60,,
            BEFORE,R0,risk_of_retirement,2019-09-27,2019-10-31,60,,4
            AFTER,R1,risk_of_retirement,2019-09-28,2019-10-31,60,,4
        """,
        cpm_deficiencies="designation_id,lse_id,deficiency_mw\nFLEXIBLE,A,1\nFLEXIBLE,B,3\n",
        cpm_costs="""
            resource_id,year,fixed_om,ad_valorem_taxes,administrative_general,insurance
            R0,2019,7000000,1000000,2000000,500000
            R0,2021,7000000,1000000,2000000,500000
            R1,2021,7000000,1000000,2000000,
        """,
        cpm_elections="resource_id,year,solicited\nR0,2021,true\n",
    )
    desk.run()
    return desk


def test_an_offer_that_the_cap_cuts_is_a_finding(settled):
    # 60,000 kW × 7.34, and × 108 ÷ 12.
    paid = [settled.lines("2025-06", name)["capacity_payment"] for name in ("CUT", "APPROVED")]
    assert paid == ["440400.00", "540000.00"]
    said = settled.warnings("2025-06")
    assert "CUT, 9.00 $/kW-month, is cut to the soft offer cap of 7.34" in said and "ferc_price" in said
    assert said.count("is cut to") == 1


def test_a_designation_with_no_price_is_held_and_told_the_cap(settled):
    held = settled.held()
    assert list(held) == ["2023-06"] and "enter the soft offer cap of 6.31" in held["2023-06"]
    assert "cpm.fixed_price" not in held["2023-06"]


def test_a_flexible_deficiency_is_allocated_by_deficiency(settled):
    # 10,000 kW × 4, split 1 to 3.
    assert [settled.lines("2025-06", "FLEXIBLE", lse)["cost_allocation"] for lse in "AB"] == ["-10000.00", "-30000.00"]


def test_a_risk_of_retirement_after_its_abolition_is_a_finding(settled):
    said = settled.warnings("2019-10")
    assert "AFTER was designated for risk_of_retirement on 2019-09-28" in said and "BEFORE" not in said


# Over 100,000 kW: 1.1 × (7 + 1 + 2) million, and from June 2020, 1.2 × (7 + 1 + 0.5) million.
@pytest.mark.parametrize(("year", "cost"), [(2019, 110), (2021, 102)])
def test_going_forward_costs_follow_the_rule_of_their_year(settled, year, cost):
    (row,) = settled("going-forward", year, "R0", "--format", "json").json
    assert row["going_forward_cost"] == pytest.approx(cost)


def test_empty_insurance_is_not_zero(settled):
    said = settled("going-forward", 2021, "R1")
    assert said.status == 1 and "cpm_costs has no insurance" in said.err
