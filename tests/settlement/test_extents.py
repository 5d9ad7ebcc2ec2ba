"""dbt compares the rows of files only where their times meet. The later file must still prevail wherever they do."""

import duckdb
import pytest

LOADS = "tac_area,lse_id,interval_start,mwh\n"
OUTAGES = "outage_id,resource_id,kind,start,end,curtailed_mw\n"
ROWS = {
    "caiso_loads": (LOADS, "PGE,A,2016-01-01 {hour:02}:00,{value}\n", "mwh"),
    "outages": (OUTAGES, "O,R,forced,2016-01-01 {hour:02}:00,2016-01-01 {hour:02}:30,{value}\n", "curtailed_mw"),
}


@pytest.mark.parametrize("dataset", ROWS)
def test_files_apart_touching_inside_and_withdrawn(started, dataset):
    header, row, column = ROWS[dataset]

    def give(name, **by_hour):
        rows = (row.format(hour=int(hour[1:]), value=value) for hour, value in by_hour.items())
        started.put(f"{dataset}/{name}.csv", header + "".join(rows))

    def in_force_and_alone():
        started.run()
        with duckdb.connect() as connection:
            connection.execute(f"attach '{started.workspace.warehouse}' as warehouse (read_only); use warehouse")
            values = connection.execute(f"select list({column} order by {column}) from stg_{dataset}").fetchone()[0]
            alone = connection.execute("select name from raw.files where len(alone_in) > 0 order by 1").fetchall()
        return values, "".join(name.removesuffix(".csv")[-1] for (name,) in alone)

    give("a", h1=1, h2=2, h3=3), give("b", h4=4, h5=5)
    assert in_force_and_alone() == ([1, 2, 3, 4, 5], "ab")
    give("c", h5=50, h6=60)
    assert in_force_and_alone() == ([1, 2, 3, 4, 50, 60], "a")
    give("d", h2=20)
    assert in_force_and_alone() == ([1, 3, 4, 20, 50, 60], "")
    assert started("withdraw", f"{dataset}/c.csv").status == 0
    assert in_force_and_alone() == ([1, 3, 4, 5, 20], "b")


def test_a_meters_files_are_compared_though_others_begin_between_them(demo):
    def give(name, hours, kwh):
        rows = (f"00417,2005-03-01 {hour:02}:00,60,{kwh + hour}\n" for hour in hours)
        demo.put(f"meter_data/{name}.csv", "meter_id,interval_start,interval_minutes,kwh\n" + "".join(rows))

    give("long", range(1, 7), 10), give("next", [7], 20), demo.run()
    give("early", [2], 30), give("late", [6], 40), demo.run()
    with duckdb.connect(demo.workspace.warehouse, read_only=True) as connection:
        sql = "select list(quantity order by hour) from stg_meter_data where hour::date = '2005-03-01'"
        assert connection.execute(sql).fetchone()[0] == [11, 32, 13, 14, 15, 46, 27]
