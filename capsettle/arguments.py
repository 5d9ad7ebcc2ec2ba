"""Checks the arguments of `Books`, as click does the command line's."""

from datetime import date, datetime

from assets.errors import UsageError
from assets.programs.common.periods import is_month
from validations.declare import PROGRAMS

Day = date | str


def checked_month(month: str) -> str:
    if not (isinstance(month, str) and is_month(month)):
        raise UsageError(f"{month!r} is not a month; write it like '2016-08'.")
    return month


def checked_program(program: str) -> str:
    if str(program).lower() not in PROGRAMS:
        raise UsageError(f"{program!r} is not a program; they are {', '.join(PROGRAMS)}.")
    return program.lower()


def chosen(month: str | None, program: str | None) -> tuple[str | None, str | None]:
    """None chooses them all."""
    return None if month is None else checked_month(month), None if program is None else checked_program(program)


def checked_day(day: Day | None) -> date | None:
    if day is None or isinstance(day, date):
        return day.date() if isinstance(day, datetime) else day
    try:
        return datetime.strptime(day, "%Y-%m-%d").date()
    except (TypeError, ValueError):
        raise UsageError(f"{day!r} is not a day; write it like '2016-08-11'.") from None
