"""The last step: looks over each program's inputs and totals, and enters the findings. It holds no month."""

import logging
from collections.abc import Collection
from functools import partial

from assets.findings import data_docs
from assets.findings.gather import findings_from, look_over
from assets.findings.inspection import Inspection
from assets.findings.oddity import Oddity
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.records import CHECKS_NOT_RUN, Finding
from assets.ledger.session import Session
from assets.pipeline.staging import is_ready_to_inspect
from assets.threads import side_by_side
from assets.warehouse.access import warehouse_to_read
from validations.declare import PROGRAMS
from validations.helper import HELPER


def inspect_inputs(session: Session, programs: Collection[str] = PROGRAMS) -> list[str]:
    """Returns the programs that it tried. One whose checks broke keeps its findings, and is tried again next run."""
    ledger = session.ledger
    due = [p for p in programs if pending.is_checked(ledger, p) and pending.needs_inspection(ledger, p)]
    answers = side_by_side(partial(find, session.saying(session.say), ledger), due)
    found = {program: findings for program, findings in zip(due, answers, strict=True) if findings is not None}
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
    """None if the warehouse is behind or ahead of this ledger."""
    last = [finding for finding in ledger.findings_of(program) if finding.check != CHECKS_NOT_RUN]
    found: list[Oddity] = []
    with warehouse_to_read(session) as warehouse:
        if not is_ready_to_inspect(ledger, warehouse, program):
            return None
        if not ledger.months_of(program):
            return []
        try:
            found, questions = look_over(Inspection(ledger, warehouse, program))
            requests = [question.as_request() for question in questions]
            answer = HELPER.ask({"program": program, "questions": requests})
            findings = findings_from(found, zip(questions, answer["unexpected"], strict=True))
            data_docs.write(ledger.workspace, program, answer["page"], findings)
            return findings
        except Exception as error:
            logging.getLogger("capsettle").error("The plausibility checks broke", exc_info=error)
            text = f"the plausibility checks of {program} could not run ({error}); the next run tries them again"
            known = list(dict.fromkeys([*last, *findings_from(found, [])]))
            return [*known, Finding(CHECKS_NOT_RUN, "", None, text, pending.unchecked_id(ledger, program))]
