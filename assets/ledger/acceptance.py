"""Records a person's word that findings are not errors."""

import getpass
import re
from collections.abc import Iterable

from assets.errors import UsageError
from assets.ledger.payments import payment_findings
from assets.ledger.records import Acceptance
from assets.ledger.session import Session
from validations.declare import PROGRAMS

# Unicode's bidirectional controls, which make the text after them read in another order.
DIRECTION_CONTROLS = re.compile("[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]")


def without_direction_controls(text: str, what: str) -> str:
    """Return the text, or refuse it if it could reverse a sentence that it is printed in."""
    if found := DIRECTION_CONTROLS.search(text):
        raise UsageError(
            f"{what} has the invisible character U+{ord(found[0]):04X}, which changes the direction of text. "
            "Type it again, without pasting."
        )
    return text


def who(given: str | None) -> str:
    """The name to record: the one given, or else the login name."""
    try:
        name = given if given is not None else getpass.getuser()
    except (OSError, KeyError):
        name = ""
    if not name.strip():
        raise UsageError("Give your name (on the command line, --by NAME).")
    return without_direction_controls(name.strip(), "The name")


def why(reason: str) -> str:
    if not reason.strip():
        raise UsageError("The reason is empty. It is kept in the ledger, for whoever asks later.")
    return without_direction_controls(reason.strip(), "The reason")


def accept(session: Session, ids: Iterable[str], reason: str, by: str | None = None) -> list[Acceptance]:
    """Accepts all of the findings or none. Returns the new entries: one that is already accepted needs none."""
    wanted, reason, by = list(dict.fromkeys(name.strip().lower() for name in ids)), why(reason), who(by)
    with session.entering() as posting:
        ledger = posting.ledger
        findings = {finding.id: finding for program in PROGRAMS for finding in ledger.findings_of(program)}
        findings |= {finding.id: finding for _, finding in payment_findings(ledger)}
        if unknown := [name for name in wanted if name not in findings]:
            raise UsageError(
                f"There is no finding {', '.join(unknown)}, so nothing was accepted. A finding gets a new id when "
                "its facts change; review the month again."
            )
        accepted = ledger.accepted()
        return [posting.accept(findings[name], by, reason) for name in wanted if name not in accepted]
