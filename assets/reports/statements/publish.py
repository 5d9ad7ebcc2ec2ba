"""Writes the statements, their index and the review to `out/`."""

import json
from collections.abc import Callable
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import polars as pl

from assets.ledger.claim_files import copy_claims_out
from assets.ledger.invoice_files import copy_out
from assets.ledger.ledger import Ledger
from assets.ledger.pending import month_states
from assets.ledger.records import Version
from assets.ledger.sides import sides_shown
from assets.programs.common.parts import declared
from assets.programs.common.presentation.pages import render
from assets.reports.output_files import Files, encoded, refuse_locked, write_each
from assets.reports.review import party_totals, reviewed
from assets.reports.statements.page import TEMPLATES
from assets.reports.statements.party_files import files_of_month, mark_of
from assets.reports.status import month_statuses
from assets.text import file_name

# Lists the files that were written for a month, and from what.
_RECORD = ".written.json"


def _folder(out: Path, month: str, program: str) -> Path:
    return out / month / program


def _record(folder: Path) -> dict[str, Any]:
    try:
        return json.loads((folder / _RECORD).read_bytes())
    except (OSError, ValueError):
        return {"mark": None, "files": []}


def publish(
    ledger: Ledger,
    say: Callable[[str], None],
    program: str | None = None,
    month: str | None = None,
    party: str | None = None,
    only_changed: bool = False,
    out: Path | None = None,
) -> int:
    """Return how many statements were written. A file that is locked raises an error, once the rest are written."""
    out, count = out or ledger.workspace.out, 0
    states, locked = month_states(ledger), []
    due: dict[str, list[tuple[Version, str]]] = {}
    for key, version in ledger.current(program, month).items():
        mark, record = mark_of(ledger, version, states[key].state), _record(_folder(out, *key))
        if not (only_changed and record["mark"] == mark and record.get("whole")):
            due.setdefault(version.month, []).append((version, mark))
    for when, marked in due.items():
        say(f"Writing {when}")
        made = files_of_month(ledger, [version for version, _ in marked], party)
        for version, mark in marked:
            files = made[version.program] | ({} if party else _month_reports(ledger, version))
            locked += _write(_folder(out, when, version.program), mark, files, is_whole=party is None)
            count += sum(name.endswith(".xlsx") for name in files)
    locked += write_each(out, encoded({"review.html": _review(ledger), "index.html": _index(ledger, out)}))
    copies = [partial(copy_out, ledger.workspace, [invoice]) for invoice in ledger.invoices]
    copies += [partial(copy_claims_out, ledger, [claim]) for claim in ledger.claims]
    for copy in () if ledger.is_past else copies:
        try:
            copy(compare=not only_changed)
        except PermissionError as error:
            locked.append(Path(error.filename2 or error.filename or out / "invoices"))
    refuse_locked(locked)
    return count


def _month_reports(ledger: Ledger, version: Version) -> Files:
    reports = declared(version.program, "reports", "month_reports", lambda *_: {})
    return encoded(reports(ledger.sheet(version), version.month))


def _write(folder: Path, mark: str, files: Files, is_whole: bool) -> list[Path]:
    """Bring one program's month up to date. Return the files that were locked, which the next time tries again."""
    record, locked = _record(folder), write_each(folder, files)
    # A statement of an older version must not be sent by mistake.
    kept = set(record["files"]) if record["mark"] == mark else set()
    for name in sorted({*record["files"], *record.get("locked", ())} - kept - set(files)):
        try:
            (folder / Path(name).name).unlink(missing_ok=True)
        except PermissionError:
            locked.append(folder / Path(name).name)
    names = [path.name for path in locked]
    current = sorted({*kept, *files} - set(names))
    listed = {"mark": mark, "files": current, "locked": names, "whole": is_whole and not locked}
    return locked + write_each(folder, {_RECORD: json.dumps(listed).encode()})


def _review(ledger: Ledger) -> str:
    """The months that are not settled, or have something to bill or an open finding."""
    months: dict[tuple[str, str], dict[str, Any]] = {
        (status.month, status.program): {"status": status, "totals": [], "findings": []}
        for status in month_statuses(ledger)
    }
    for total in party_totals(ledger, None, None, None):
        months[total.month, total.program]["totals"].append(total)
    for finding in reviewed(ledger):
        if (finding.month, finding.program) in months:
            months[finding.month, finding.program]["findings"].append(finding)
    waiting = [
        month
        for month in months.values()
        if month["status"].state != "settled"
        or any(total.has_unbilled_lines for total in month["totals"])
        or not all(finding.accepted for finding in month["findings"])
    ]
    waiting.sort(key=lambda month: month["status"].month, reverse=True)
    return render(TEMPLATES / "review.html", months=waiting, run=ledger.last_run)


def _index(ledger: Ledger, out: Path) -> str:
    current, sides = ledger.current(), sides_shown(ledger.workspace)
    totals = (
        ledger.lines(list(current.values()))
        .group_by("month", "program", "party")
        .agg(pl.col("amount").sum())
        .sort("party")
    )
    by_month = totals.partition_by("month", "program", as_dict=True)
    entries: list[dict[str, Any]] = []
    for status in month_statuses(ledger):
        key = (status.month, status.program)
        record = _record(_folder(out, *key))
        is_current = key in current and record["mark"] == mark_of(ledger, current[key], status.state)
        # A statement is not offered while one of its files is out of date.
        outdated = {Path(name).stem for name in record.get("locked", ())}
        written = {name for name in record["files"] if is_current and Path(name).stem not in outdated}
        base = "/".join(key)
        parties = by_month[key].select("party", "amount").rows() if key in by_month else []
        parties.sort(key=lambda row: not sides.is_ours(row[0]))
        # A page with no workbook beside it is a report on the whole month, not a statement.
        entries.append(
            {
                "status": status,
                "invoices": [invoice for invoice in ledger.invoices if (invoice.month, invoice.program) == key],
                "statements": [
                    (p, total, f"{base}/{file_name(p)}" if f"{file_name(p)}.html" in written else None)
                    for p, total in parties
                ],
                "reports": [
                    (name.removesuffix(".html").replace("-", " ").capitalize(), f"{base}/{name}")
                    for name in sorted(written)
                    if name.endswith(".html") and name.replace(".html", ".xlsx") not in written
                ],
            }
        )
    months = [(month, list(group)) for month, group in groupby(entries, key=lambda entry: entry["status"].month)]
    return render(
        TEMPLATES / "index.html",
        months=months[::-1],
        run=ledger.last_run,
        data_docs=(out / "data_docs" / "index.html").exists(),
        invoices="../invoices" if ledger.is_past else "invoices",
    )
