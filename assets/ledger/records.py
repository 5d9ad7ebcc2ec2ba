"""The ledger's rows. Fields are in the order of their columns; one that a migration added is None in older rows."""

import datetime as dt
from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

SETTLED, STALE, HELD, GONE = "settled", "stale", "held", "gone"
TAKEN, COPY, REFUSED, WITHDRAWN, RESTORED = "taken", "copy", "refused", "withdrawn", "restored"
CANCELED, REINSTATED, RECOVERED = "canceled", "reinstated", "recovered"
# These are a person's doing. They make no run, but wait for the next.
BY_HAND = (WITHDRAWN, RESTORED, CANCELED, REINSTATED, RECOVERED)
INITIAL, TRUE_UP, VOID = "initial", "true_up", "void"
# The kind of a month's billing that was done before these books began, and that of a counterparty's statement.
ELSEWHERE, STATEMENT = "elsewhere", "statement"
OPEN, NOTE, GRANTED, DENIED = "open", "note", "granted", "denied"
OUTCOMES = (GRANTED, DENIED, WITHDRAWN)
# The check of the finding that says that the others could not run.
CHECKS_NOT_RUN = "checks_not_run"


class Run(NamedTuple):
    run: int
    started_at: datetime
    trigger: str
    product_version: str
    token: str | None = None


class File(NamedTuple):
    """One content of one name, with the layout.toml that it was read through."""

    file_id: int
    name: str
    sha256: str
    layout: str | None
    datasets: list[str]
    row_count: int
    kind: str
    # In our own columns, as opposed to a publisher's.
    own: bool
    warnings: list[str]
    # The edition of the readers that first read it. None for the first.
    edition: int | None = None

    @property
    def is_built_in(self) -> bool:
        """Whether Capsettle supplied it. No file in the inbox can have such a name, since it is not data."""
        return "/." in self.name


class FileEvent(NamedTuple):
    sequence: int
    run: int
    name: str
    action: str
    file_id: int
    detail: str
    # The file that a copy is a copy of, or the earlier content that is recovered.
    original: int | None = None
    # The content before this one, if this one drops or reassigns some of its rows.
    displaces: int | None = None
    # The dataset and values of a row that is canceled or reinstated, as JSON.
    row_values: str | None = None


class Version(NamedTuple):
    program: str
    month: str
    version: int
    run: int
    sheet: str
    total: Decimal
    warnings: list[str]
    # The fingerprint of the code that computed it.
    rules: str
    # Why its amounts changed, when an upgrade is a cause.
    reason: str | None = None


class MonthState(NamedTuple):
    sequence: int
    run: int
    program: str
    month: str
    state: str
    reasons: list[str]


class FindingList(NamedTuple):
    sequence: int
    run: int
    program: str
    findings: str


class Finding(NamedTuple):
    """A doubt about one program's month. One cause has one id, in every month and program that it bears on."""

    check: str
    # Empty if it bears on every month.
    month: str
    # The party whose own conduct or data it concerns, and whose statement says `notice`. None for our housekeeping.
    party: str | None
    text: str
    id: str = ""
    # The parties whose amounts it may change. Empty if that may be any.
    bears_on: tuple[str, ...] = ()
    notice: str = ""

    def concerns(self, party: str | None) -> bool:
        return party is None or not self.bears_on or party in self.bears_on


class Acceptance(NamedTuple):
    sequence: int
    # The last run when it was made.
    run: int
    finding: str
    text: str
    accepted_by: str
    accepted_at: datetime
    reason: str


class Invoice(NamedTuple):
    """net = total − previously_billed + interest, and is positive when paid to the party."""

    sequence: int
    number: str
    kind: str
    date: dt.date
    due: dt.date
    month: str
    program: str
    party: str
    # The version whose lines it bills. A void has that of the invoice that it reverses.
    version: int
    total: Decimal
    # The total of the party's invoice before it, without interest.
    previously_billed: Decimal
    interest: Decimal
    net: Decimal
    # The last run when it was issued.
    run: int
    issued_by: str
    issued_at: datetime
    # The name and address of the party, or of whoever is billed for it, as JSON.
    recipient: str = ""
    # For a void: the `sequence` of the invoice that it reverses, and why.
    reverses: int | None = None
    reason: str | None = None
    # Each quarter's days, rate and source, as JSON.
    interest_periods: str = "[]"
    # The SHA-256 of each of its files, by name, as JSON.
    files: str = "{}"
    # Whether its party is one of ours, so that it is from us to the counterparty.
    is_ours: bool | None = None
    # The `sequence` of the accrual that it reverses. A void puts that back.
    accrual: int | None = None


class Accrual(NamedTuple):
    """A change to what is accrued for one of our parties. A positive amount is owed to us."""

    sequence: int
    number: str
    date: dt.date
    month: str
    program: str
    party: str
    # The version whose lines it accrues or, for an estimate, the last day of the data.
    version: int | None
    through: dt.date | None
    # The balance after it, and how far it moved that.
    total: Decimal
    change: Decimal
    # That balance by charge, as JSON.
    charges: str
    run: int
    entered_by: str
    entered_at: datetime


class Statement(NamedTuple):
    """A counterparty's statement to one of our parties, or its reversal. A positive amount is paid to us."""

    sequence: int
    number: str
    kind: str
    # The day on which it is booked, the day by which it is to be paid, and the day from which a dispute's time runs.
    date: dt.date
    due: dt.date
    dated: dt.date
    month: str
    program: str
    party: str
    label: str | None
    total: Decimal
    previously_stated: Decimal
    net: Decimal
    # Each line's subject, charge and amount, in our names and signs; and the net by charge. Both are JSON.
    lines: str
    changes: str
    # False where we send the invoice, since that is what books the month.
    is_booked: bool
    # As for an invoice.
    accrual: int | None
    # The file's name, its hash in the archive, and the mapping that it was read through.
    file: str
    sha256: str
    mapping: str
    run: int
    entered_by: str
    entered_at: datetime
    reverses: int | None = None
    reason: str | None = None


class Claim(NamedTuple):
    """A dispute of a subject's lines on a statement, with both sides' amounts when it was opened."""

    sequence: int
    number: str
    month: str
    program: str
    party: str
    subject: str
    charge: str | None
    opened: dt.date
    deadline: dt.date | None
    # The `sequence` of their statement, and our version.
    statement: int
    version: int
    ours: Decimal
    theirs: Decimal
    reason: str
    run: int
    entered_by: str
    entered_at: datetime
    # The SHA-256 of each of its files, by name, as JSON.
    files: str = "{}"


class ClaimEvent(NamedTuple):
    """A note on a claim, or its outcome."""

    sequence: int
    claim: int
    kind: str
    text: str
    run: int
    entered_by: str
    entered_at: datetime


class Payment(NamedTuple):
    """A row of the dataset `payments` as it came into force, or its reversal when it changed or went."""

    sequence: int
    payment_id: str
    date: dt.date
    reference: str
    amount: Decimal
    is_reversal: bool
    file_id: int
    # The file and row, in words.
    source: str
    # Why it may be an error that this took an earlier payment out of the books.
    doubt: str | None
    run: int


class Lock(NamedTuple):
    """The accounts are closed through the day of the last of these."""

    sequence: int
    through: dt.date
    reason: str | None
    # The journal of the days that it newly closed, as JSON.
    entries: str
    run: int
    entered_by: str
    entered_at: datetime


class Refused(NamedTuple):
    name: str
    file_id: int
    # Empty if the file was not recognised, in which case it might feed anything.
    datasets: list[str]
    problems: list[str]


class Fingerprint(NamedTuple):
    """What a month read when it was last computed, and what came of it."""

    program: str
    month: str
    reads: str
    digest: str
    # Why the month is held, if it is.
    reasons: list[str]
    # Its latest sheet. That is its version's, unless an upgrade has since changed the working but no amount.
    sheet: str | None = None
    # The rules that gave that sheet, and the latest run whose files are known to give it.
    rules: str | None = None
    run: int | None = None


class Check(NamedTuple):
    """What a program's months were last checked against. While it is current, their states are true."""

    program: str
    rules: str
    files: str
    # The last month that had ended.
    last_month: str


class Note(NamedTuple):
    sequence: int
    run: int
    text: str


class Mark(NamedTuple):
    name: str
    value: str
