"""Pacific clocks went forward on 13 March 2016 and back on 6 November."""

from datetime import UTC, datetime, timedelta

import pytest

from tests.desk import hours, table

AUTUMN, SPRING = ("2016-11-06", "2016-11-07"), ("2016-03-13", "2016-03-14")


def by_value(contents):
    return contents.tables["meter_data"].sort("kwh")["interval_start"].to_list()


def instants(day, minutes=60):
    return [moment.astimezone(UTC) for moment in hours(*day, minutes=minutes)]


def readings(column, stamps, minutes=60, order=1):
    return table(
        f"meter_id,{column},interval_minutes,kwh", [("M", stamp, minutes, n) for n, stamp in enumerate(stamps)][::order]
    )


def clock(moment):
    return f"{moment:%Y-%m-%d %H:%M}"


@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("minutes", [5, 15, 30, 60])
@pytest.mark.parametrize("day", [AUTUMN, SPRING])
def test_starts_and_both_habits_of_ends_give_the_same_instants(read, day, minutes, order):
    starts, length = list(hours(*day, minutes=minutes)), timedelta(minutes=minutes)
    old_clock = [clock(start + length) for start in starts]
    new_clock = [clock((start.astimezone(UTC) + length).astimezone(start.tzinfo)) for start in starts]
    for column, stamps in (
        ("interval_start", map(clock, starts)),
        ("interval_end", old_clock),
        ("interval_end", new_clock),
    ):
        assert by_value(read("meter_data", readings(column, stamps, minutes, order))) == instants(day, minutes)


def test_shuffled_rows_cannot_tell_the_two_autumn_hours_apart(refusal):
    stamps = [f"2016-11-06 {hour:02}:00" for hour in (5, 1, 0, 1, 3)]
    assert "order of the rows does not tell" in refusal("meter_data", readings("interval_start", stamps))


def test_a_gap_in_the_repeated_hour_does_not_shift_its_readings(read):
    stamps = [f"2016-11-06 {time}" for time in ("00:30", "01:30", "01:00", "01:30", "02:00")]
    expected = instants(AUTUMN, 30)
    assert by_value(read("meter_data", readings("interval_start", stamps, 30))) == [
        expected[n] for n in (1, 3, 4, 5, 6)
    ]


def test_48_half_hours_in_spring_are_refused_unless_the_clock_never_changes(read, refusal):
    text = readings("interval_start", [clock(datetime(2016, 3, 13) + timedelta(minutes=30 * n)) for n in range(48)], 30)
    assert "row 6, column interval_start: '2016-03-13 02:00' is in the hour that the spring" in refusal(
        "meter_data", text
    )
    assert by_value(read("meter_data", text, '[format]\ntime_zone = "Etc/GMT+8"'))[:46] == instants(SPRING, 30)


def test_an_empty_row_for_the_lost_hour_is_passed_over(read):
    contents = read(
        "caiso_prices",
        "location,interval_start,price\nA,2016-03-13 01:00,1\nA,2016-03-13 02:00,\nA,2016-03-13 03:00,2\n",
    )
    assert (contents.tables["caiso_prices"]["interval_start"].to_list(), contents.warnings) == (
        instants(SPRING)[1:3],
        [],
    )


def ending(day, labels):
    return table("meter_id,date,hour_ending,kwh", [("M", day[0], label, n) for n, label in enumerate(labels)])


@pytest.mark.parametrize(
    ("day", "labels", "layout"),
    [
        (AUTUMN, [1, 2, "02X", *range(3, 25)], None),
        (AUTUMN, [1, 2, 2, *range(3, 25)], None),
        (AUTUMN, [1, 1, *range(2, 25)], None),
        (AUTUMN, range(1, 26), '[format]\nhour_25 = "last"'),
        (AUTUMN, [1, 2, 25, *range(3, 25)], '[format]\nhour_25 = "repeated"'),
        (SPRING, [1, 2, *range(4, 25)], None),
        (SPRING, [1, *range(3, 25)], None),
        (SPRING, range(1, 24), None),
    ],
)
def test_each_way_of_numbering_the_hours(read, day, labels, layout):
    assert by_value(read("meter_data", ending(day, labels), layout)) == instants(day)


def test_numberings_that_are_ambiguous_or_impossible_are_refused(refusal):
    assert "put hour_25 =" in refusal("meter_data", ending(AUTUMN, range(1, 26)))
    assert "spring clock change" in refusal("meter_data", ending(SPRING, range(1, 25)))
    assert "is not an hour ending" in refusal("meter_data", ending(("2016-06-01",), range(24)))


def test_ends_given_as_starts_draw_a_warning(read):
    stamps = map(clock, hours("2016-06-01 01:00", "2016-06-02 01:00"))
    assert "name the column interval_end" in read("meter_data", readings("interval_start", stamps)).warnings[0]


def test_an_outage_from_one_to_one_in_autumn_lasts_an_hour(read):
    contents = read(
        "outages", "outage_id,start,end,resource_id,kind,curtailed_mw\nO,2016-11-06 01:00,2016-11-06 01:00,R,forced,5\n"
    )
    assert list(contents.tables["outages"].select("start", "end").row(0)) == instants(AUTUMN)[1:3]
    assert len(contents.warnings) == 2
