"""Finds the lines that a user names, and suggests the near ones when there are none."""

import difflib
from collections.abc import Iterable

import polars as pl

from assets.errors import UsageError
from assets.ledger import records
from assets.ledger.ledger import Ledger
from assets.ledger.pending import month_states
from assets.ledger.records import Version

_LISTED = 12


def not_found(what: str, given: str, known: Iterable[str], where: str) -> UsageError:
    names = sorted(set(known))
    folded = {name.casefold(): name for name in names}
    near = [folded[name] for name in difflib.get_close_matches(given.casefold(), folded, n=3, cutoff=0.6)]
    listed = ", ".join(names[:_LISTED]) + (", ..." if len(names) > _LISTED else "")
    hint = f" Did you mean {' or '.join(near)}?" if near else f" There is: {listed}." if names else ""
    return UsageError(f"There is no {what} {given!r} {where}.{hint}")


def version_of(ledger: Ledger, month: str, program: str) -> Version:
    if version := ledger.current(program, month).get((month, program)):
        return version
    state = ledger.states().get((month, program))
    if state and state.state == records.HELD:
        raise UsageError(f"{program} {month} is held, and has no version yet: {'; '.join(state.reasons)}.")
    months = [name for name, _ in ledger.current(program)]
    posted = f"Posted months run from {months[0]} to {months[-1]}." if months else "`capsettle run` settles the inbox."
    raise UsageError(f"Nothing is posted for {program} {month}. {posted}")


def latest_working(ledger: Ledger, version: Version) -> Version:
    """Return a month's current version with the sheet that best explains it today.

    When only a figure carried from another month changes, a month is computed again and gets no new version. The
    version's own sheet then cites rows that have since been corrected. A past ledger has no later sheets.
    """
    latest = ledger.fingerprints_of(version.program).get(version.month)
    if not (latest and latest.sheet and latest.sheet != version.sheet and latest.rules == version.rules):
        return version
    is_settled = ledger.months_of(version.program).get(version.month) == records.SETTLED
    return version._replace(sheet=latest.sheet) if is_settled else version


def subject_lines(
    ledger: Ledger, version: Version, subject: str, charge: str | None, party: str | None
) -> pl.DataFrame:
    """Those of 0.00 too, since why a charge is nil is also worth asking."""
    lines = ledger.sheet(version).lines()
    where = f"in {version.program} {version.month}"
    for column, given in (("subject", subject), ("charge", charge), ("party", party)):
        if given is not None:
            if given not in lines[column]:
                raise not_found(column, given, lines[column], where)
            lines, where = lines.filter(pl.col(column) == given), f"for {subject} {charge or ''}".strip()
    return lines


def standing_note(ledger: Ledger, month: str, program: str) -> str | None:
    """What to say wherever the lines of a held or stale month are shown."""
    state = month_states(ledger).get((month, program))
    if state is None or state.state == records.SETTLED:
        return None
    kept = "its last version is shown" if (month, program) in ledger.current(program, month) else "it has no lines yet"
    return f"{program} {month} is {state.state}, so {kept}: {'; '.join(state.reasons)}"
