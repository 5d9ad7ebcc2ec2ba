"""What is sent with a claim: its letter, and the evidence pack of our lines."""

import hashlib

import polars as pl

from assets.billing import typesetting
from assets.billing.settings import Settings
from assets.ledger.ledger import Ledger
from assets.ledger.records import Claim
from assets.programs.common.figures import Figure
from assets.reports.counterparty.comparison import ALL
from assets.reports.evidence.pack import write_pack
from assets.reports.lookup import version_of
from assets.reports.statements.statement import MonthOfProgram
from assets.text import file_name, money, month_title, words
from validations.programs import PROFILES


def _dollars(amount: object) -> str:
    text = f"{amount:,.2f}"
    return f"−${text[1:]}" if text.startswith("-") else f"${text}"


def claim_files(
    ledger: Ledger, settings: Settings, claim: Claim, lines: pl.DataFrame, is_signed: bool
) -> tuple[dict[str, bytes], list[str]]:
    """Return the files by name, and any warnings about them. `lines` are the claim's, ours beside theirs.

    A letter that is not signed names only the party, since a login name is no signature.
    """
    version, statement = version_of(ledger, claim.month, claim.program), ledger.statements[claim.statement - 1]
    worked = ledger.sheet(version).lines().filter(party=claim.party)["subject"].unique().sort().to_list()
    subjects = [subject for subject in worked if claim.subject in (subject, ALL)]
    packs = {
        f"{claim.number}-evidence{f'-{file_name(subject)}' * (len(subjects) > 1)}.zip": write_pack(
            ledger, version, subject, claim.party
        ).data
        for subject in subjects
    }
    ours = MonthOfProgram(ledger, version).statement(claim.party) if subjects else None
    rows = []
    for charge, own, theirs, shortfall in lines.select("charge", "ours", "theirs", "shortfall").rows():
        figure = ours.figures.get((claim.subject, charge), Figure()) if ours else Figure()
        product = " × ".join(filter(None, [figure.quantity_text, figure.rate_text]))
        note = " · ".join(filter(None, [product, figure.basis, ours.clauses.get(charge) if ours else None]))
        title = "All charges" if charge == ALL else words(charge)
        rows.append({"charge": title, "note": note, "amounts": [money(theirs), money(own), money(shortfall)]})
    profile, other = PROFILES[claim.program], settings.sides.counterparty(claim.program)
    claimed, subject = claim.ours - claim.theirs, "all our lines" if claim.subject == ALL else claim.subject
    what = subject if claim.charge in (None, ALL) else f"{subject} ({words(claim.charge or '')})"
    whose = f"in favor of {claim.party}" if claimed > 0 else "in your favor"
    facts = {"Our reference": claim.number, "Date": claim.opened, "Dispute period ends": claim.deadline}
    page = {
        "number": claim.number,
        "sender": {"name": settings.name or claim.party, "lines": [*settings.address, *settings.contact]},
        "recipient": other.name or "Settlements",
        "facts": [[name, str(value)] for name, value in facts.items() if value],
        "about": f"{profile.title}, {month_title(claim.month)}: {subject}",
        "opening": (
            f"{claim.party} disputes your {statement.label or 'settlement'} statement of {statement.dated} "
            f"({statement.file}). For {what} it gives {_dollars(claim.theirs)}, "
            f"where we calculate {_dollars(claim.ours)}."
        ),
        "headline": f"Correction requested, {whose}" if claimed else "Correction requested between charges",
        "amount": _dollars(abs(claimed)),
        "rows": rows,
        "total": [money(claim.theirs), money(claim.ours), money(claimed)],
        "signs": f"In US dollars. A positive amount is paid to {claim.party}, and a negative one is paid by it.",
        "reason": claim.reason.splitlines(),
        "request": (
            "Please correct this on your next statement for the month, with any interest that the tariff provides, or "
            f"tell us in writing which of our inputs or steps you dispute. Please quote {claim.number}."
        ),
        "signer": [claim.entered_by, f"for {claim.party}"] if is_signed else [claim.party],
        "enclosures": [[name, hashlib.sha256(data).hexdigest()] for name, data in packs.items()],
    }
    pdf, is_whole = typesetting.pdf(page, claim.entered_at, "claim.typ")
    warnings = {
        f"No font on this machine has every character of {claim.number}. Look at it first.": not is_whole,
        f"The letter names no addressee. Give a name under [counterparties.{claim.program}].": not other.name,
        f"We have no calculation of {claim.subject}, so the claim has no evidence pack.": not packs,
        "Their statement is in our favor on this, so the letter asks them to correct it against us.": claimed < 0,
    }
    return {f"{claim.number}.pdf": pdf, **packs}, [text for text, applies in warnings.items() if applies]
