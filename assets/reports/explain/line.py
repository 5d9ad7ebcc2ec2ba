"""Finds the one line that a user asks to have explained."""

from typing import NamedTuple

from assets.determinants.lineage import Lineage, Node
from assets.errors import UsageError
from assets.ledger.ledger import Ledger
from assets.ledger.pending import month_states
from assets.ledger.records import SETTLED
from assets.reports.explain.view import View
from assets.reports.lookup import latest_working, subject_lines, version_of


class Explained(NamedTuple):
    node: Node
    view: View
    # Its month, program, party, subject and charge, and the version, run and state that it is of.
    line: dict[str, object]


def explained(ledger: Ledger, month: str, program: str, subject: str, charge: str, party: str | None) -> Explained:
    version = latest_working(ledger, version_of(ledger, month, program))
    parties = subject_lines(ledger, version, subject, charge, party)["party"]
    if len(parties) > 1:
        raise UsageError(
            f"{subject} has a {charge} line for each of {', '.join(parties.head(20))}. Choose one with --party."
        )
    sheet, state = ledger.sheet(version), month_states(ledger).get((month, program))
    node = Lineage(sheet).line(parties[0], subject, charge)
    assert node is not None
    key = {"month": month, "program": program, "party": parties[0], "subject": subject, "charge": charge}
    standing = {"version": version.version, "run": version.run, "state": state.state if state else SETTLED}
    return Explained(node, View(ledger.file, sheet.time_zone, party), {**key, **standing})
