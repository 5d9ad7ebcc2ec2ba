"""Runs every check on one program."""

from collections.abc import Iterable
from dataclasses import replace

from assets.findings import CHECKS, doubles, dropped, missing, references, scale, suspected, unread
from assets.findings.inspection import Inspection
from assets.findings.oddity import Oddity, Question, as_findings
from assets.ledger.records import Finding

# A total's move is no news in a month that has a finding about rows that is its likely cause.
_TOTALS = ("large_move", "large_resettlement")
_CAUSES = ("large_move", "missing_rows", "dropped_rows", "replaced_row")
_CONTRADICTIONS_TOLD = 2


def look_over(inspection: Inspection) -> tuple[list[Oddity], list[Question]]:
    """What is plain from the record, and what Great Expectations is to be asked."""
    found = [oddity for check in (dropped, unread) for oddity in check.oddities(inspection)]
    lost = {(oddity.dataset, month) for oddity in found if oddity.check == "dropped_rows" for month in oddity.months}
    gaps, no_gaps = missing.look_for(inspection, lost)
    asked = [
        *(question for check in (references, doubles, unread) for question in check.questions(inspection)),
        no_gaps,
        *missing.lone_adjustments(inspection),
        *(question for check in (scale, suspected) for question in check.questions(inspection)),
    ]
    return [*found, *gaps], [question for question in asked if question.rows.height]


def findings_from(found: list[Oddity], answered: Iterable[tuple[Question, list[int]]]) -> list[Finding]:
    """Each question comes with the positions of its rows that did not meet the expectation."""
    found = [*found, *(o for question, rows in answered if rows for o in question.oddities(question.rows[rows]))]
    found = _with_contradictions(found)
    explained = {month for o in found if o.check in _CAUSES and o.dataset for month in o.months}
    return as_findings(o for o in found if o.dataset or o.check not in _TOTALS or explained.isdisjoint(o.months))


def _with_contradictions(found: list[Oddity]) -> list[Oddity]:
    """Tells what contradicts a lack of rows in the finding about that lack, and drops the tentative lacks left."""
    lacks = {(o.dataset, *o.months): o for o in found if o.check == "missing_rows"}
    others = []
    for oddity in (o for o in found if o.check != "missing_rows"):
        if oddity.check not in CHECKS and (lack := lacks.get(key := (oddity.dataset, *oddity.months))):
            if lack.what.count("; ") < _CONTRADICTIONS_TOLD:
                what = f"{lack.what}; and {oddity.facts}"
                lacks[key] = replace(lack, what=what, facts=(lack.facts, oddity.facts), is_tentative=False)
        else:
            others.append(oddity)
    return [*(lack for lack in lacks.values() if not lack.is_tentative), *others]
