"""Checks each program's inputs and totals for what is doubtful, and enters the findings. It holds no month."""

import logging
from collections.abc import Collection

from assets.database import pass_on_interrupt
from assets.findings import data_docs, suites
from assets.findings.gather import findings_from, look_over
from assets.findings.inspection import Inspection
from assets.findings.oddity import Oddity
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.records import CHECKS_NOT_RUN, Finding
from assets.ledger.session import Session
from assets.pipeline.staging import is_ready_to_inspect
from assets.warehouse.access import warehouse_to_read
from validations.declare import PROGRAMS
from validations.helper import HELPER

_ABOUT_MISSING_ROWS = ("missing_rows", "no_outage_rows")


def inspect_inputs(session: Session, programs: Collection[str] = PROGRAMS) -> list[str]:
    """Returns the programs that it tried. One whose checks broke keeps its findings, and is tried again next run."""
    ledger = session.ledger
    due = [p for p in programs if pending.is_checked(ledger, p) and pending.needs_inspection(ledger, p)]
    found = {program: findings for program in due if (findings := find(session, ledger, program)) is not None}
    if not found:
        return []
    marks = {program: pending.inspection_mark(ledger, program) for program in found}
    with session.entering() as posting:
        now = posting.ledger
        confirmed = [p for p in found if pending.is_checked(now, p) and pending.inspection_mark(now, p) == marks[p]]
        for program in confirmed:
            posting.set_findings(program, found[program])
            if all(finding.check != CHECKS_NOT_RUN for finding in found[program]):
                posting.set_mark(f"inspected {program}", marks[program])
    return confirmed


def find(session: Session, ledger: Ledger, program: str) -> list[Finding] | None:
    """Runs a program's checks and writes its Data Docs. Returns None if the warehouse does not match this ledger."""
    last = [finding for finding in ledger.findings_of(program) if finding.check != CHECKS_NOT_RUN]
    found: list[Oddity] = []
    with warehouse_to_read(session) as warehouse:
        if not is_ready_to_inspect(ledger, warehouse, program):
            return None
        if not ledger.months_of(program):
            return []
        try:
            found, questions = look_over(Inspection(ledger, warehouse, program))
            answer = HELPER.ask(suites.request(program, questions))
            findings = findings_from(found, zip(questions, answer["unexpected"], strict=True))
        except Exception as error:
            pass_on_interrupt(error)
            logging.getLogger("capsettle").error("The plausibility checks broke", exc_info=error)
            text = f"the plausibility checks of {program} could not run ({error}); the next run tries them again"
            known = list(dict.fromkeys([*last, *findings_from(found, [])]))
            return [*known, Finding(CHECKS_NOT_RUN, "", None, text, pending.unchecked_id(ledger, program))]
    if pending.refusals_for(ledger, program):
        # The months are held, and the rows that they lack may be in the refused file.
        findings = [finding for finding in findings if finding.check not in _ABOUT_MISSING_ROWS]
    problem = answer["pages_problem"]
    try:
        data_docs.write(ledger.workspace, program, answer["pages"], findings)
    except OSError as error:
        problem = str(error)
    if problem:
        session.say(
            f"The Data Docs of {program} could not be written to out/data_docs ({problem}). "
            "Its checks ran, and `capsettle review` shows their findings."
        )
    return findings
