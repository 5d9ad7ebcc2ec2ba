"""`capsettle.toml`: whose books they are, the issuer, the invoices' prefix and terms, and the journal's accounts."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from assets.errors import UsageError, UserError
from assets.ledger.acceptance import without_direction_controls
from assets.ledger.sides import Sides, checked_table, parse_sides
from assets.toml import load_toml
from assets.workspace import Workspace
from validations.declare import PROGRAMS

TEMPLATE = """\
# Every setting is optional. Take the # from the start of a line to use it.

# If an ISO pays you, name the parties that are you. Without this, the books are those of the ISO.
# [books]
# ours = ["Example Power"]

# [counterparties.cpm]
# name = "California ISO"
# dispute_days = 22
# we_invoice = false

[issuer]
# name = "Example System Operator"
# address = ["1 Grid Road", "Anytown, CA 90000"]
# contact = "settlements@example.com"
# remit_to = ["Example Bank", "Routing 000000000, account 0000000000"]

[invoices]
# prefix = "INV-"
# due_days = 30
# terms = "Pay by wire, and quote the invoice's number."

[accounts]
# receivable = "Accounts receivable"
# payable = "Accounts payable"
# interest_income = "Interest income"
# interest_expense = "Interest expense"
# accrued_revenue = "Accrued revenue"
# accrued_expense = "Accrued expense"
# cash = "Cash"

# A program's accounts: one for each charge that is named, and `default` for the rest.
# [accounts.rmr]
# default = "5100 Reliability services"
# fuel_cost = "5110 Fuel"
"""
_ACCOUNTS = {
    "receivable": "Accounts receivable",
    "payable": "Accounts payable",
    "interest_income": "Interest income",
    "interest_expense": "Interest expense",
    "accrued_revenue": "Accrued revenue",
    "accrued_expense": "Accrued expense",
    "cash": "Cash",
}
_KEYS = {
    "issuer": ("name", "address", "contact", "remit_to"),
    "invoices": ("prefix", "due_days", "terms"),
    "accounts": (*_ACCOUNTS, *PROGRAMS),
}


@dataclass(frozen=True)
class Settings:
    name: str = ""
    address: list[str] = field(default_factory=list)
    contact: list[str] = field(default_factory=list)
    remit_to: list[str] = field(default_factory=list)
    prefix: str = "INV-"
    due_days: int = 30
    terms: list[str] = field(default_factory=list)
    accounts: dict[str, str] = field(default_factory=_ACCOUNTS.copy)
    # For each program, the account of each charge that is named, and of `default`.
    charge_accounts: dict[str, dict[str, str]] = field(default_factory=dict)
    sides: Sides = field(default_factory=Sides)


def read_settings(workspace: Workspace) -> Settings:
    path = workspace.settings
    return parse_settings(path.read_bytes(), path) if path.exists() else Settings()


def parse_settings(content: bytes | str, path: Path) -> Settings:
    document = load_toml(content, str(path))
    try:
        return _settings(document)
    except UsageError as error:
        raise UserError(f"{path}: {error}") from None
    except ValueError as error:
        raise UserError(f"{path}: {error}.") from None


def _lines(value: Any, where: str) -> list[str]:
    texts = value if isinstance(value, list) else [value]
    if not all(isinstance(text, str) for text in texts):
        raise ValueError(f"{where} must be text in quotes, or a list of such lines")
    return [
        without_direction_controls(line.strip(), where) for text in texts for line in text.splitlines() if line.strip()
    ]


def _account(value: Any, where: str) -> str:
    if type(value) not in (str, int) or not str(value).strip():
        raise ValueError(f"{where} must be an account's name or number, in quotes")
    return without_direction_controls(str(value).strip(), where)


def _settings(document: dict[str, Any]) -> Settings:
    checked_table(document, "the file", (*_KEYS, "books", "counterparties"))
    sides = parse_sides(document)
    issuer, invoices, accounts = (
        checked_table(document.get(name, {}), f"[{name}]", keys) for name, keys in _KEYS.items()
    )
    prefix, due_days = invoices.get("prefix", Settings.prefix), invoices.get("due_days", Settings.due_days)
    if not isinstance(prefix, str) or not re.fullmatch(r"([A-Za-z0-9][A-Za-z0-9_.-]{0,19})?", prefix):
        raise ValueError(
            "[invoices] prefix names files too, so it may have up to 20 letters, digits, dots, dashes and "
            'underscores, and must start with a letter or digit, like "INV-"'
        )
    if sides.ours and prefix.upper() in ("ST-", "AC-", "CL-"):
        raise ValueError("[invoices] prefix cannot be ST-, AC- or CL-, which number statements, accruals and claims")
    if type(due_days) is not int or not 0 <= due_days <= 366:
        raise ValueError("[invoices] due_days must be a whole number from 0 to 366, without quotes")
    name, address, contact, remit_to = (_lines(issuer.get(key, []), f"[issuer] {key}") for key in _KEYS["issuer"])
    return Settings(
        " ".join(name),
        address,
        contact,
        remit_to,
        prefix,
        due_days,
        _lines(invoices.get("terms", []), "[invoices] terms"),
        {key: _account(accounts.get(key, default), f"[accounts] {key}") for key, default in _ACCOUNTS.items()},
        {
            program: {
                charge: _account(value, f"[accounts.{program}] {charge}")
                for charge, value in (own if isinstance(own, dict) else {"default": own}).items()
            }
            for program in PROGRAMS
            if (own := accounts.get(program)) is not None
        },
        sides,
    )
