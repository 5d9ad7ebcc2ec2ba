"""Saves the interest rates that a person types as an ordinary file in the inbox, which invoices then cite."""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from itertools import count

from assets.errors import UsageError, UserError
from assets.ingest.inbox import folder_of, inbox_paths, scan
from assets.ingest.problems import Refusal
from assets.ingest.read import read_file
from assets.ledger.ledger import Ledger
from assets.ledger.records import WITHDRAWN
from assets.reports.interest import HIGHEST_RATE, LOWEST_RATE
from assets.text import csv_text
from assets.workspace import write_atomically

_DATASET = "interest_rates"


def _checked(start: date, text: str) -> Decimal:
    if start.day != 1 or start.month % 3 != 1 or not 1998 <= start.year <= 2100:
        raise UsageError(f"{start} is not 1 January, 1 April, 1 July or 1 October of a year from 1998 to 2100.")
    found = re.fullmatch(r"\s*([0-9]+(?:\.[0-9]+)?)\s*%?\s*", text)
    if not found or not ((rate := Decimal(found[1])) == 0 or LOWEST_RATE <= rate <= HIGHEST_RATE):
        raise UsageError(
            f"For the quarter from {start}, {text!r} is not an annual interest rate from {LOWEST_RATE}% to "
            f"{HIGHEST_RATE}%. Write it in percent, like 6.75 and not 0.0675."
        )
    return rate


def _given(ledger: Ledger) -> dict[date, dict[float, str]]:
    """For each quarter, the rates that the inbox's files give it, each with its file."""
    paths, found = inbox_paths(ledger.workspace), dict[date, dict[float, str]]()
    withdrawn = {standing.file.file_id for standing in ledger.standings().values() if standing.action == WITHDRAWN}
    for file in scan(ledger.workspace):
        if folder_of(file.name) == _DATASET and file.file_id not in withdrawn:
            # A refused file gives no rate, and stops an issue with its own message.
            with suppress(Refusal):
                rows = read_file(paths[file.name], file.name, file.layout).tables.get(_DATASET)
                for start, rate in () if rows is None else rows.select("quarter_start", "rate").rows():
                    found.setdefault(start, {})[float(rate)] = file.name
    return found


def enter_rates(ledger: Ledger, typed: dict[date, str]) -> str | None:
    """Return the new file's name, or None if the inbox has these rates already. The caller holds the writer's lock."""
    rates, given = {start: _checked(start, text) for start, text in sorted(typed.items())}, _given(ledger)
    for start, rate in rates.items():
        if (others := given.get(start)) and float(rate) not in others:
            other, name = next(iter(others.items()))
            raise UserError(
                f"No rate was saved, since {name} already gives {other:g}% for the quarter from {start}. "
                "If that is wrong, correct that file."
            )
    if not (new := [(start, rate) for start, rate in rates.items() if start not in given]):
        return None
    # The file has a folder of its own, where a layout.toml for the user's other files does not apply.
    names, used = (f"{_DATASET}/entered/rates-{n}.csv" for n in count(1)), {file.name for file in ledger.files}
    name = next(name for name in names if name not in used and not (ledger.workspace.inbox / name).exists())
    write_atomically(ledger.workspace.inbox / name, csv_text(["quarter_start", "rate"], new).encode())
    return name
