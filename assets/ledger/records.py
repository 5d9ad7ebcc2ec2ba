"""The ledger's rows. Fields are in the order of schema.sql."""

from datetime import datetime
from decimal import Decimal
from typing import NamedTuple

SETTLED, STALE, HELD, GONE = "settled", "stale", "held", "gone"
TAKEN, COPY, REFUSED, WITHDRAWN, RESTORED = "taken", "copy", "refused", "withdrawn", "restored"


class Run(NamedTuple):
    run: int
    started_at: datetime
    trigger: str
    product_version: str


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


class FileEvent(NamedTuple):
    sequence: int
    run: int
    name: str
    action: str
    file_id: int
    detail: str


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
    """Something suspicious in a month's inputs. Its party is empty if it is for all, and None if for no statement."""

    check: str
    month: str
    party: str | None
    text: str


class Refused(NamedTuple):
    name: str
    file_id: int
    # Empty if the file was not recognised, in which case it might feed anything.
    datasets: list[str]
    problems: list[str]


class Fingerprint(NamedTuple):
    program: str
    month: str
    reads: str
    digest: str
    # Why the month is held, if it is.
    reasons: list[str]


class Mark(NamedTuple):
    name: str
    value: str
