"""Compares the ledger's invoices with the files that were written when they were issued."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import polars as pl

from assets.errors import UserError
from assets.ledger import invoice_files as files
from assets.ledger.balances import ZERO, account_of, lines_moved, moves
from assets.ledger.ledger import Ledger
from assets.ledger.records import Invoice
from assets.text import guarded, some, unguarded
from assets.workspace import Workspace

NUMBER_DIGITS = 6
# The first columns of an invoice's CSV, in every release.
CSV_HEAD = ("number", "kind", "date", "due", "month", "program", "party", "version")
_CSV_START = re.compile(",".join(CSV_HEAD) + rf",subject,charge,.*\n([\w.-]*\d{{{NUMBER_DIGITS}}}),")
_RESTORE = "Restore the ledger and its seal from a backup."


def edited_invoices(ledger: Ledger) -> Iterator[str]:
    """Name each invoice that differs from its entry in the register or, if it has none, from its stored CSV."""
    workspace = ledger.workspace
    if [invoice.sequence for invoice in ledger.invoices] != list(range(1, len(ledger.invoices) + 1)):
        yield f"The ledger's invoices are not numbered from 1 without a gap. {_RESTORE}"
    for invoice in ledger.invoices:
        if not files.csv_hash(invoice) or not invoice.number.endswith(f"{invoice.sequence:0{NUMBER_DIGITS}}"):
            yield f"{invoice.number} in the ledger has no stored files as invoice {invoice.sequence}. {_RESTORE}"
        elif (path := files.register_path(workspace, invoice)).exists():
            yield from _differences(invoice, _register_entry(path))
        elif (rows := _csv_rows(workspace, invoice)) is not None:
            yield from _differences(invoice, _csv_fields(rows))


def edited_lines(ledger: Ledger) -> Iterator[str]:
    """Name each invoice whose stored CSV has other fields or lines than the ledger. This reads every such file."""
    history = moves(ledger)
    posted = lines_moved(ledger, history).partition_by("month", "program", "party", "version", as_dict=True)
    for invoice, _, version in history:
        if (rows := _csv_rows(ledger.workspace, invoice)) is None:
            continue
        yield from _differences(invoice, _csv_fields(rows))
        lines = posted.get((*account_of(invoice), version))
        ours = [] if lines is None else lines.select("subject", "charge", "amount").rows()
        sent = rows.select("subject", "charge", "amount").drop_nulls("amount").rows()
        if {(guarded(subject), charge, amount) for subject, charge, amount in ours} != {
            (subject, charge, Decimal(amount)) for subject, charge, amount in sent if Decimal(amount)
        }:
            yield f"The lines of {invoice.number} in the ledger differ from those in its stored files. {_RESTORE}"


def register_checked(ledger: Ledger) -> None:
    """Register the invoices that an earlier release, or a kill, left out. `edited_invoices` must have found none."""
    workspace = ledger.workspace
    for invoice in ledger.invoices:
        if not files.register_path(workspace, invoice).exists() and not files.damage(workspace, invoice):
            files.register(workspace, invoice)


def _register_entry(path: Path) -> dict[str, str]:
    try:
        entry = {"is_ours": "", "accrual": ""} | json.loads(path.read_bytes())
        return {name: entry[name] for name in Invoice._fields}
    except (ValueError, TypeError, KeyError):
        raise UserError(f"{path} is damaged. Restore it from a backup.") from None


def _csv_rows(workspace: Workspace, invoice: Invoice) -> pl.DataFrame | None:
    """Return the stored CSV as text, or None if it is damaged, which `invoice_files.damage` reports."""
    path = files.stored_path(workspace, sha256 := files.csv_hash(invoice))
    if not files.has_hash(path, sha256):
        return None
    if not _number_in(path):
        raise UserError(f"The ledger gives {invoice.number} a CSV that is not an invoice's. {_RESTORE}")
    return pl.read_csv(path.read_bytes(), infer_schema=False)


def _csv_fields(rows: pl.DataFrame) -> dict[str, str]:
    total, billed, net = (
        sum(map(Decimal, rows[name].drop_nulls()), ZERO) for name in ("amount", "previously_billed", "difference")
    )
    amounts = {"total": total, "previously_billed": billed, "interest": net - total + billed, "net": net}
    return {name: unguarded(rows[name][0]) for name in CSV_HEAD} | {name: str(sum_) for name, sum_ in amounts.items()}


def _differences(invoice: Invoice, stored: dict[str, str]) -> Iterator[str]:
    own = files.as_text(invoice)
    if names := [name for name, value in stored.items() if value != own[name]]:
        theirs, ours = (" and ".join(f"{name} {side[name] or 'empty'}" for name in names) for side in (stored, own))
        found = f"{invoice.number} in the ledger differs from its stored files, which have {theirs}, not {ours}."
        yield f"{found} {_RESTORE}"


def _number_in(path: Path) -> str | None:
    """Return the number in an invoice's CSV, or None for any other file."""
    with path.open(encoding="utf-8-sig", errors="replace") as stream:
        found = _CSV_START.match(stream.read(1000))
    return found[1] if found else None


def _is_beyond(ledger: Ledger, number: str) -> bool:
    return int(number[-NUMBER_DIGITS:]) > len(ledger.invoices)


def _unknown_stored(ledger: Ledger) -> Iterator[tuple[str, Path]]:
    workspace = ledger.workspace
    known = {sha256 for invoice in ledger.invoices for sha256 in files.hashes_of(invoice).values()}
    for path in sorted(workspace.real.invoices.glob("?" * 64)):
        if path.name in known or files.uncommitted_marker(workspace, path.name).exists():
            continue
        # Capsettle 0.2 wrote no marker, so a kill may have left files with a number that it then issued.
        if (number := _number_in(path)) and _is_beyond(ledger, number):
            yield number, path


def has_lost_invoices(ledger: Ledger) -> bool:
    """Say whether `store/invoices/` has an invoice that the ledger lacks."""
    return any(_unknown_stored(ledger))


def lost_invoices(ledger: Ledger, prefix: str | None = None) -> list[str]:
    """Name the files of each invoice that the ledger lacks, in the store, the register and `out/invoices/`.

    A ledger from an older backup would use those numbers again. `prefix` is that of the next invoice.
    """
    workspace, numbers = ledger.workspace, {invoice.number for invoice in ledger.invoices}
    found = list(_unknown_stored(ledger))
    for path in sorted(workspace.register.glob("[!.]*.json")):
        if path.stem not in numbers and _register_entry(path)["number"] not in numbers:
            found.append((path.stem, path))
    prefixes = {prefix, *(number[:-NUMBER_DIGITS] for number in (*numbers, *dict(found)))}
    for path in sorted(files.out_folder(workspace).glob("*")):
        named = re.fullmatch(rf"((.*)\d{{{NUMBER_DIGITS}}})(\.pdf|\.csv|-statement\.\w+)", path.name)
        if named and _is_beyond(ledger, named[1]) and (named[2] in prefixes or (path.is_file() and _number_in(path))):
            found.append((named[1], path))
    paths: dict[str, list[str]] = {}
    for number, path in found:
        paths.setdefault(number, []).append(str(path.relative_to(workspace.root)))
    return [
        f"{number} is an invoice that the ledger lacks, so its number could be used twice. Its files are "
        f"{some(names, len(names))}. Restore the ledger that issued it. If that is lost, move these files out of "
        "the workspace and, unless the invoice was never sent, set a new prefix in capsettle.toml."
        for number, names in sorted(paths.items())
    ]
