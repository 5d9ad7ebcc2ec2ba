from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from assets.determinants.wording import show
from validations.declare import EASTERN, PACIFIC


def test_the_two_one_o_clocks_of_an_autumn_night_are_told_apart():
    first, second = (datetime(2015, 11, 1, 1, tzinfo=ZoneInfo(PACIFIC), fold=fold) for fold in (0, 1))
    assert [show(first, PACIFIC), show(second, PACIFIC)] == ["2015-11-01 01:00 PDT", "2015-11-01 01:00 PST"]


def test_one_instant_is_shown_on_each_zones_clock():
    instant = datetime(2015, 7, 1, 2, 30, tzinfo=UTC)
    assert [show(instant, PACIFIC), show(instant, EASTERN)] == ["2015-06-30 19:30 PDT", "2015-06-30 22:30 EDT"]
