"""The fourth step: lists each program's months, and marks as stale those whose rules or inputs have changed."""

import json
from collections.abc import Mapping

from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.records import GONE, HELD, SETTLED, STALE, Check
from assets.ledger.session import Session
from assets.pipeline import outcomes
from assets.pipeline.staging import OwnInputs, programs_in_use, staged_inputs
from assets.programs.registry import PROGRAMS, earlier_months, months_of
from assets.warehouse.inputs import WarehouseInputs

# For each month, its state and the reasons for it.
States = dict[str, tuple[str, list[str]]]


def check_months(session: Session, own: Mapping[str, OwnInputs] = {}) -> list[str]:
    """Returns the programs in use that it checked. It hashes rows with no lock, and enters states under it.

    A program's rows are read through the caller's `own` inputs for it, if any.
    """
    found: dict[Check, States] = {}
    ahead: dict[str, list[str]] = {}
    with session.warehouse_to_read() as warehouse:
        ledger = session.ledger
        due = [program for program in PROGRAMS if pending.needs_planning(ledger, program)]
        if not due or not pending.is_recorded(ledger):
            return []
        if not {standing.file.file_id for standing in ledger.in_use()} <= warehouse.loaded():
            return []
        used = programs_in_use(ledger, warehouse)
        for program in due:
            check = pending.current_check(ledger, program)
            if program not in used:
                found[check] = {}
                continue
            with staged_inputs(ledger, warehouse, program, own.get(program)) as inputs:
                if inputs:
                    posted = {month for month, _ in ledger.current(program)}
                    months = sorted(months_of(PROGRAMS[program], inputs) | posted)
                    ahead[program] = [month for month in months if month > check.last_month]
                    found[check] = _states(ledger, check, inputs, [m for m in months if m <= check.last_month])
    with session.entering() as posting:
        confirmed = [check for check in found if _still_holds(check, ledger, posting.ledger)]
        for check in confirmed:
            posting.set_states(check.program, found[check])
            posting.confirm_fingerprints(
                check.program, {m for m, (state, _) in found[check].items() if state == SETTLED}
            )
            posting.set_check(check)
            posting.set_mark(f"ahead {check.program}", " ".join(ahead.get(check.program, ())))
            outcomes.discard(session.workspace, check.program)
    return [check.program for check in confirmed if check.program in used]


def _still_holds(check: Check, then: Ledger, now: Ledger) -> bool:
    """Whether the files are the same, and no other run has checked or posted the program in the meantime."""
    program = check.program
    return (
        pending.is_recorded(now)
        and pending.current_check(now, program) == check != now.check(program)
        and (now.fingerprints_of(program), now.months_of(program))
        == (then.fingerprints_of(program), then.months_of(program))
    )


def _states(ledger: Ledger, check: Check, inputs: WarehouseInputs, months: list[str]) -> States:
    """Every month is held while a file that might feed the program is refused."""
    program, known = check.program, ledger.months_of(check.program)
    states: States = {month: (GONE, []) for month in known if month not in months}
    if refusals := pending.refusals_for(ledger, program):
        reasons = [f"{refusal.name} is refused; mend it or take it out of the inbox" for refusal in refusals]
        return states | dict.fromkeys(months, (HELD, reasons))
    fingerprints = ledger.fingerprints_of(program)
    for month in months:
        fingerprint = fingerprints.get(month) if month in known else None
        earlier = earlier_months(program, month, months)
        if fingerprint is None:
            states[month] = STALE, ["it has not been settled yet"]
        elif not fingerprint.digest.startswith(check.rules):
            states[month] = STALE, [pending.RULES_CHANGED]
        elif stale := [m for m in earlier if states[m][0] == STALE]:
            states[month] = STALE, [f"it builds on {stale[0]}, which is stale"]
        else:
            reads = json.loads(fingerprint.reads)
            if fingerprint.digest != outcomes.digest(program, inputs, reads, [fingerprints[m] for m in earlier]):
                states[month] = STALE, ["its inputs have changed"]
            else:
                states[month] = (HELD, fingerprint.reasons) if fingerprint.reasons else (SETTLED, [])
    return states
