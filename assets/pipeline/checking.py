"""Lists a program's months, and marks as stale those whose rules or inputs have changed."""

import json

from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.records import GONE, HELD, SETTLED, STALE, Check
from assets.ledger.session import Session
from assets.pipeline import outcomes
from assets.pipeline.staging import staged_inputs
from assets.programs.registry import PROGRAMS, earlier_months, months_of
from assets.warehouse.access import warehouse_to_read
from assets.warehouse.inputs import WarehouseInputs

# For each month, its state and the reasons for it.
States = dict[str, tuple[str, list[str]]]


def check_months(session: Session, program: str) -> None:
    """Hash the program's rows with no lock, and enter its months' states under it.

    It does nothing unless the models are built from the files in force.
    """
    with warehouse_to_read(session) as warehouse:
        ledger = session.ledger
        if not pending.needs_planning(ledger, program) or not pending.is_recorded(ledger):
            return
        if (inputs := staged_inputs(ledger, warehouse, program)) is None:
            return
        check, posted = pending.current_check(ledger, program), {month for month, _ in ledger.current(program)}
        months = sorted(months_of(PROGRAMS[program], inputs) | posted)
        states = _states(ledger, check, inputs, [month for month in months if month <= check.last_month])
    with session.entering() as posting:
        if _still_holds(check, ledger, posting.ledger):
            posting.set_states(program, states)
            posting.confirm_fingerprints(program, {month for month, (state, _) in states.items() if state == SETTLED})
            posting.set_check(check)
            posting.set_mark(f"ahead {program}", " ".join(month for month in months if month > check.last_month))
            outcomes.discard(session.workspace, program)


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
        reasons = [f"{refusal.name} is refused; correct it or take it out of the inbox" for refusal in refusals]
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
