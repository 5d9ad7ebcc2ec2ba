"""Works out what a month comes to if nothing more happens after some day. It posts nothing."""

from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from assets.determinants.sheet import Sheet
from assets.errors import UsageError
from assets.ledger import pending
from assets.ledger.ledger import LINE_SCHEMA, Ledger
from assets.ledger.posting import posted_lines
from assets.ledger.records import SETTLED
from assets.ledger.session import Session
from assets.locks import Say
from assets.pipeline.staging import programs_in_use
from assets.programs.common.outlook import Outlook
from assets.programs.common.parts import declared
from assets.programs.common.periods import DAY, FIRST_MONTH, LAST_MONTH, Period, month_of, shift
from assets.programs.common.program import Held, Inputs
from assets.programs.registry import PROGRAMS, compute, earlier_months
from assets.warehouse.access import warehouse_to_read
from assets.warehouse.inputs import inputs_of

COLUMNS: dict[str, Any] = {name: dtype for name, dtype in LINE_SCHEMA.items() if name != "version"}


@dataclass(frozen=True)
class ProgramEstimate:
    program: str
    # None if it could not be estimated, for the reasons in `held`.
    through: date | None = None
    lines: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=COLUMNS))
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    held: list[str] = field(default_factory=list)


def check_days(month: str, through: date | None) -> None:
    if not FIRST_MONTH <= month <= LAST_MONTH:
        raise UsageError(f"Capsettle settles months from {FIRST_MONTH} to {LAST_MONTH}.")
    if through and month not in (month_of(through), month_of(through + DAY)):
        raise UsageError(f"--through {through} must be a day of {month}, or the day before it.")


def months_built_on(ledger: Ledger, program: str, month: str) -> list[str]:
    """The earlier months that must be settled before this one is estimated. The program has been checked."""
    given = [*ledger.months_of(program), *pending.months_ahead(ledger, program)]
    return earlier_months(program, month, given) if given and max(given) >= shift(month, -1) else []


def estimate_month(session: Session, month: str, programs: list[str], through: date | None) -> list[ProgramEstimate]:
    """Estimate the month for each of these programs that has it, from the files that the session has in force."""
    found = []
    with warehouse_to_read(session) as warehouse:
        ledger = session.ledger
        in_use = programs_in_use(ledger, warehouse)
        for name in programs:
            refusals = pending.refusals_for(ledger, name)
            try:
                if refusals and (name in in_use or any(refusal.datasets for refusal in refusals)):
                    raise Held(*(f"{r.name} is refused: {'; '.join(r.problems)}" for r in refusals))
                if name in in_use:
                    inputs = inputs_of(ledger, warehouse, PROGRAMS[name].models)
                    found.append(_Estimator(ledger, inputs, name, month, session.say).estimate(through))
            except Held as hold:
                found.append(ProgramEstimate(name, held=hold.reasons))
    return [one for one in found if one.held or one.lines.height]


class _Estimator:
    def __init__(self, ledger: Ledger, inputs: Inputs, name: str, month: str, say: Say) -> None:
        self._name, self._program, self._inputs, self._say = name, PROGRAMS[name], inputs, say
        self._period = Period.of_month(month, self._program.rules.time_zone)
        self._earlier = self._settled_before(ledger)

    def _settled_before(self, ledger: Ledger) -> dict[str, Sheet]:
        """The sheets that the month builds on."""
        name = self._name
        wanted = months_built_on(ledger, name, self._period.month)
        states, fingerprints = ledger.states(), ledger.fingerprints_of(name)
        for earlier in wanted:
            if (state := states.get((earlier, name))) is None:
                raise Held(f"it builds on {earlier}, which has not ended")
            if state.state != SETTLED:
                raise Held(f"it builds on {earlier}, which is {state.state}: {'; '.join(state.reasons)}")
        return {m: ledger.store.open(sheet) for m in wanted if (sheet := fingerprints[m].sheet)}

    def _work(self, inputs: Inputs) -> Sheet:
        return compute(self._program, inputs, self._period.month, self._earlier)

    def _through(self, day: date) -> ProgramEstimate:
        month = self._period.month
        self._say(f"Estimating {self._name} {month} through {day}")
        outlook = Outlook(self._inputs, self._period, day, self._work)
        declared(self._name, "estimate", "assume", lambda _: None)(outlook)
        sheet = outlook.sheet()
        lines = posted_lines(sheet).with_columns(month=pl.lit(month), program=pl.lit(self._name))
        warnings = list(dict.fromkeys(notice.text for notice in sheet.warnings))
        return ProgramEstimate(self._name, day, lines.select(list(COLUMNS)), outlook.assumptions, warnings)

    def estimate(self, through: date | None) -> ProgramEstimate:
        """With no day given, finds by halving the last one through which nothing that the month needs is missing."""
        if through:
            return self._through(through)
        period = self._period
        yesterday = datetime.now(ZoneInfo(period.zone)).date() - DAY
        last_given = declared(self._name, "estimate", "last_day", lambda *_: None)(self._inputs, period)
        good = period.first_day - DAY
        bad = max(good, min(period.last_day, yesterday, last_given or period.last_day))
        try:
            return self._through(bad)
        except Held as hold:
            lacking, best = hold.reasons, None
        while bad - good > DAY:
            middle = good + (bad - good).days // 2 * DAY
            try:
                best, good = self._through(middle), middle
            except Held as hold:
                lacking, bad = hold.reasons, middle
        best = best or self._through(good)
        best.assumptions.append(f"It stops there because the data of {bad} is incomplete: {lacking[0]}.")
        return best
