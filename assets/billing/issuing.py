"""Issues invoices and their reversals. Only a person's command reaches this: no run, sensor or upgrade does.

Everything happens under the workspace's lock, and one commit enters a whole set. So two people at once, or a kill at
any point, leave no gap, no duplicate and no half of a set.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cache

from assets.billing import documents, preview, sources
from assets.billing.dating import require_unlocked
from assets.billing.drafting import DAYS_AHEAD, Terms, drafts, interest_moved_by, latest_date, reversal
from assets.billing.readiness import obstacles
from assets.billing.recipients import Directory, Recipient
from assets.billing.settings import Settings, read_settings
from assets.database import in_words
from assets.errors import UsageError, UserError
from assets.ingest.inbox import scan
from assets.ledger import invoice_files as files
from assets.ledger.acceptance import who, why
from assets.ledger.balances import account_of, standing_invoices
from assets.ledger.book_register import edited_books
from assets.ledger.invoice_checks import lost_invoices
from assets.ledger.ledger import Ledger
from assets.ledger.pending import waiting_files
from assets.ledger.records import VOID, Invoice
from assets.ledger.sealing import require_agreement
from assets.ledger.session import Session
from assets.ledger.sides import unknown_parties
from assets.ledger.version_checks import damaged_versions
from assets.reports import interest
from assets.reports.lookup import not_found
from assets.reports.review import left_open
from assets.text import money, some
from assets.workspace import Rehearsal, Workspace
from validations.declare import PROGRAMS


class NotReady(UserError):
    """The month cannot be issued, accrued or claimed yet. Each reason says what to do."""

    def __init__(
        self, reasons: list[str], missing_rates: Sequence[date] = (), headline: str = "Nothing was issued."
    ) -> None:
        self.reasons = reasons
        # The first day of each quarter that a true-up needs an interest rate for, and that has none.
        self.missing_rates = list(missing_rates)
        super().__init__("\n  ".join([headline, *reasons]))


class IssuedWithoutFiles(UserError):
    """The invoices are in the ledger, but something failed before their files were all in `out/invoices/`."""

    def __init__(self, workspace: Workspace, invoices: list[Invoice], error: BaseException) -> None:
        self.invoices = invoices
        cause = str(in_words(error) or error) or "The command was interrupted."
        super().__init__(
            "\n  ".join(
                [
                    f"These invoices were issued, but their files may not be in {files.out_folder(workspace)}:",
                    *(f"{i.number}, {i.program} {i.month}, {i.party}: {money(i.net)}" for i in invoices),
                    cause,
                    "They stand, so do not issue them again. To get their files, run `capsettle report`, or "
                    "download them from the workbench's Invoices page.",
                ]
            )
        )


@dataclass
class Issued:
    invoices: list[Invoice]
    warnings: list[str] = field(default_factory=list)
    # Set by a dry run. Given as `expect`, it bills just these invoices.
    token: str | None = None


def _terms(settings: Settings, day: date | None, due: date | None, by: str | None, latest: date) -> Terms:
    day = day or date.today()
    if not all(1998 <= given.year <= 2100 for given in (day, due or day)):
        raise UsageError("A date's year must be from 1998 to 2100.")
    if day > latest:
        raise UsageError(f"An invoice cannot be dated {day}, more than {DAYS_AHEAD} days from today. Check the year.")
    if due and due < day:
        raise UsageError(f"The due date, {due}, is before the invoice's date, {day}.")
    return Terms(settings.prefix, day, due or day + timedelta(days=settings.due_days), who(by), settings.sides)


def issue(
    session: Session,
    prepare: sources.Prepare,
    month: str,
    program: str | None = None,
    party: str | None = None,
    day: date | None = None,
    due: date | None = None,
    with_interest: bool = True,
    by: str | None = None,
    expect: str | None = None,
) -> Issued:
    """One invoice for each program and party with something to bill: all of them, or none.

    The session has the books to itself, and is a dry run if they are a scratch copy.
    `expect` is the token of a dry run. With it, nothing is issued unless the invoices are those that it showed.
    """
    workspace, dry = session.workspace.real, isinstance(session.workspace, Rehearsal)
    settings, programs = read_settings(workspace), [program] if program else list(PROGRAMS)
    terms = _terms(settings, day, due, by, latest_date())
    shown = None if expect is None else preview.parsed(expect)
    _require_sound(session.ledger, settings)
    _require_ready(session, month, programs, party)
    if str(terms.day) < month:
        raise UsageError(f"An invoice for {month} cannot be dated {terms.day}, before the month began.")
    sources.take_in_waiting(session, prepare)
    # Again, since files that arrived in the meantime were taken in too.
    _require_ready(session, month, programs, party)
    billed = session.ledger.current(program, month).values()
    if problems := damaged_versions(session.ledger, billed):
        raise NotReady(problems)

    lacking: list[interest.NoRate] = []

    @cache
    def rates(first: date, last: date) -> list[interest.Quarter]:
        try:
            return interest.quarters(sources.staged(session, prepare, interest.DATASETS, interest.MODELS), first, last)
        except interest.NoRate as error:
            lacking.append(error)
            return []

    invoices = drafts(session.ledger, month, programs, party, terms, rates if with_interest else None)
    if lacking:
        # Each party's interest may start on another day, so one may lack a quarter that another does not need.
        reasons = [str(max(lacking, key=lambda error: len(error.missing)))]
        reasons.append("Or issue the true-up without interest (on the command line, --no-interest).")
        raise NotReady(reasons, sorted({day for error in lacking for day in error.missing}))
    if shown and (changes := preview.changes(shown, session.ledger, invoices, month, program, party)):
        raise NotReady(changes)
    earlier = [one.text for one in left_open(session.ledger, month, program, party)]
    if not invoices:
        if settings.sides.ours:
            earlier += unknown_parties(session.ledger, settings.sides)
            earlier.append(
                "These are a participant's books: they invoice only its customers, and where we_invoice is set."
            )
        if not dry:
            files.copy_out(workspace, session.ledger.invoices)
        return Issued([], earlier)
    require_unlocked(session.ledger, terms.day, "an invoice")
    names = [settings.sides.counterparty(one.program).name if one.is_ours else one.party for one in invoices]
    recipients, warnings = _recipients(session, prepare, names)
    invoices = [one._replace(recipient=json.dumps(recipients[name])) for one, name in zip(invoices, names, strict=True)]
    return _entered(session, Issued(invoices, earlier + warnings), settings, dry)


def _require_sound(ledger: Ledger, settings: Settings) -> None:
    if problems := lost_invoices(ledger, settings.prefix):
        raise NotReady(problems)
    require_agreement(ledger)
    if problems := edited_books(ledger):
        raise NotReady(problems)


def _require_ready(session: Session, month: str, programs: list[str], party: str | None) -> None:
    ledger = session.ledger
    if reasons := obstacles(ledger, waiting_files(ledger, scan(session.workspace)), month, programs, party):
        raise NotReady(reasons)
    if party is not None:
        known = ledger.lines([v for v in ledger.versions if v.month == month and v.program in programs])["party"]
        if known.len() and party not in known:
            raise not_found("party", party, known, f"in {month}")


def void(
    session: Session,
    number: str,
    reason: str,
    day: date | None = None,
    by: str | None = None,
    expect: str | None = None,
) -> Issued:
    """Issue the reversal of a party's latest invoice for a month. A dry run and `expect` are as for `issue`."""
    settings, reason = read_settings(session.workspace), why(reason)
    shown = None if expect is None else preview.parsed(expect)
    _require_sound(session.ledger, settings)
    invoice = _reversible(session.ledger, number)
    terms = _terms(settings, day or max(date.today(), invoice.date), None, by, max(latest_date(), invoice.date))
    if terms.day < invoice.date:
        raise UsageError(f"{invoice.number} is dated {invoice.date}, so it cannot be reversed on {terms.day}.")
    require_unlocked(session.ledger, terms.day, "a reversal")
    drafted = Issued([reversal(session.ledger, invoice, terms, reason)], interest_moved_by(session.ledger, invoice))
    if shown and not preview.is_same(shown, drafted.invoices):
        now = f"That of {invoice.number}, to {invoice.party}, comes to {money(-invoice.net)}."
        raise NotReady(["The reversal is not the one that was shown.", now, "Look at it again before you issue it."])
    return _entered(session, drafted, settings, isinstance(session.workspace, Rehearsal))


def find_invoice(ledger: Ledger, number: str) -> Invoice:
    """By its number in any case, or by the digits alone."""
    wanted = number.strip().casefold()
    for invoice in ledger.invoices:
        if wanted == invoice.number.casefold() or wanted.lstrip("0") == str(invoice.sequence):
            return invoice
    raise UsageError(f"There is no invoice {number!r}. Look for its number in the list of invoices.")


def _reversible(ledger: Ledger, number: str) -> Invoice:
    invoice = find_invoice(ledger, number)
    if invoice.kind == VOID:
        raise UserError(f"{invoice.number} is itself a reversal. To bill again, issue {invoice.month}.")
    if other := next((other for other in ledger.invoices if other.reverses == invoice.sequence), None):
        raise UserError(f"{invoice.number} has already been reversed, by {other.number}.")
    if (latest := standing_invoices(ledger)[account_of(invoice)][-1]) != invoice:
        raise UserError(f"{invoice.number} has since been corrected by {latest.number}. Void that one first.")
    return invoice


def _recipients(
    session: Session, prepare: sources.Prepare, parties: list[str]
) -> tuple[dict[str, Recipient], list[str]]:
    ledger = session.ledger
    if (rows := sources.party_rows(session, prepare)) is None:
        return {party: Recipient(party) for party in parties}, []
    directory = Directory(ledger, rows, {*parties, *ledger.lines(list(ledger.current().values()))["party"]})
    found = {party: directory.recipient(party) for party in parties}
    bare = [recipient.name for recipient in found.values() if not recipient.address]
    return found, [f"parties gives no address for {some(bare)}."] if bare else []


def _entered(session: Session, drafted: Issued, settings: Settings, dry: bool = False) -> Issued:
    workspace, invoices, warnings = session.workspace, drafted.invoices, drafted.warnings
    if not settings.name and not all(invoice.is_ours for invoice in invoices):
        warnings.append(f"No issuer is named. Give its name in the settings, under [issuer] in {workspace.settings}.")
    if dry:
        return Issued(invoices, warnings, preview.token(session.ledger, invoices))
    first = len(session.ledger.invoices)
    try:
        warnings += _commit(session, invoices, settings)
        every = Ledger.read(workspace).invoices
        files.copy_out(workspace, every)
    except BaseException as error:
        # The commit itself may have failed after its rename, so only the ledger on disk can say what was issued.
        if issued := Ledger.read(workspace).invoices[first:]:
            raise IssuedWithoutFiles(workspace, issued, error) from None
        raise
    return Issued(every[first:], warnings)


def _commit(session: Session, invoices: list[Invoice], settings: Settings) -> list[str]:
    """Store the invoices' files, and enter them in the ledger. Return any warnings about the files."""
    with session.entering() as posting:
        ledger = posting.ledger
        # They are in this copy of the ledger first, so that each statement leads with its invoice.
        ledger.invoices += invoices
        printer = documents.Printer(ledger, settings)
        for invoice in invoices:
            session.say(f"Writing {invoice.number}")
            ledger.invoices[invoice.sequence - 1] = files.stored(session.workspace, invoice, printer.files(invoice))
    return printer.warnings
