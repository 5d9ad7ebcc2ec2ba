"""The token by which an issue bills just what a dry run showed.

It is a digest of the parties, amounts and interest. It also says how far the ledger had got, so that what was left to
bill then can be worked out again, and a refusal can say what changed.
"""

import re
from dataclasses import replace
from typing import NamedTuple

from assets.errors import UsageError
from assets.ledger.balances import Account, account_of, balances
from assets.ledger.ledger import Ledger
from assets.ledger.records import Invoice
from assets.text import money, some
from assets.version import short_digest


class Shown(NamedTuple):
    last_run: int
    invoices: int
    digest: str


def _digest(invoices: list[Invoice]) -> str:
    return short_digest([[*account_of(i), *map(money, (i.total, i.previously_billed, i.interest))] for i in invoices])


def is_same(shown: Shown, invoices: list[Invoice]) -> bool:
    return shown.digest == _digest(invoices)


def token(ledger: Ledger, invoices: list[Invoice]) -> str:
    return f"{ledger.last_run}-{len(ledger.invoices)}-{_digest(invoices)}"


def parsed(text: str) -> Shown:
    if not (found := re.fullmatch(r"(\d{1,9})-(\d{1,9})-([0-9a-f]+)", text.strip())):
        raise UsageError(f"{text!r} is not a token. A dry run of the issue gives one.")
    return Shown(int(found[1]), int(found[2]), found[3])


def _to_bill(ledger: Ledger, month: str, program: str | None, party: str | None) -> dict[Account, str]:
    return {
        account: f"{money(balance.total - balance.billed)} (a total of {money(balance.total)})"
        for account, balance in balances(ledger, month, program).items()
        if balance.is_due and party in (None, account[2])
    }


def changes(
    shown: Shown, ledger: Ledger, invoices: list[Invoice], month: str, program: str | None, party: str | None
) -> list[str]:
    """Say how these drafts differ from those that were shown. The list is empty if they are the same."""
    if is_same(shown, invoices):
        return []
    then = replace(
        ledger,
        versions=[version for version in ledger.versions if version.run <= shown.last_run],
        invoices=ledger.invoices[: shown.invoices],
        billed_elsewhere=[one for one in ledger.billed_elsewhere if one.run <= shown.last_run],
    )
    was, now = (_to_bill(side, month, program, party) for side in (then, ledger))
    found = [
        f"{account[1]} {month}, {account[2]}: {was.get(account, 'nothing')} was left to bill, "
        f"and now {now.get(account, 'nothing')} is."
        for account in sorted(was | now)
        if was.get(account) != now.get(account)
    ]
    if not found:
        found = ["The dates, the interest or the choice of invoices differ. They would now be:"]
        found += [
            f"{i.program} {month}, {i.party}: {money(i.net)}, with {money(i.interest)} interest." for i in invoices
        ]
    if since := [invoice.number for invoice in ledger.invoices[shown.invoices :] if invoice.month == month]:
        found.append(f"Issued since then: {some(since, 8)}.")
    return ["The invoices are not those that were shown.", *found, "Look at them again before you issue them."]
