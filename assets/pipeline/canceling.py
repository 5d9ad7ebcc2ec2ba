"""Stops using single rows of a file, or uses them again."""

import json
from collections.abc import Iterable

from assets.errors import UsageError
from assets.ingest.problems import place
from assets.ledger import records
from assets.ledger.ledger import Ledger, Standing
from assets.ledger.session import Session
from assets.pipeline.intake import reload_missing
from assets.pipeline.withdrawal import find_file, require_as_taken
from assets.warehouse.access import warehouse_to_write
from assets.warehouse.amendments import values_of_row


def cancel(session: Session, given: str, rows: Iterable[int], part: str | None = None) -> str:
    return _enter(session, given, rows, part, records.CANCELED)


def reinstate(session: Session, given: str, rows: Iterable[int], part: str | None = None) -> str:
    return _enter(session, given, rows, part, records.REINSTATED)


def _enter(session: Session, given: str, rows: Iterable[int], part: str | None, action: str) -> str:
    said = []
    with session.entering() as posting:
        standing = find_file(posting.ledger, given)
        file = standing.file
        if not standing.in_use or file.is_built_in:
            why = "built in" if file.is_built_in else "withdrawn" if standing.action == records.WITHDRAWN else "a copy"
            raise UsageError(f"{file.name} is {why}, so its rows cannot be {action} one by one.")
        require_as_taken(session.workspace, file)
        for row in dict.fromkeys(rows):
            for where, values in _records(session, posting.ledger, standing, row, part):
                first_cell = next(iter(json.loads(values)[1].values()))
                row_named = f"{file.name}, {where} ({first_cell}),"
                if (values in standing.canceled) == (action == records.CANCELED):
                    said.append(f"{row_named} is {'already' if values in standing.canceled else 'not'} canceled.")
                else:
                    posting.file_event(file.name, action, file.file_id, f"{where}: {first_cell}", row_values=values)
                    said.append(f"{row_named} is {action} from the next `capsettle run`.")
    return "\n".join(dict.fromkeys(said))


def _records(session: Session, ledger: Ledger, standing: Standing, row: int, part: str | None) -> list[tuple[str, str]]:
    """The place and values of each record on the row. A publisher's row may hold several."""
    file = standing.file
    with warehouse_to_write(session) as warehouse:
        reload_missing(ledger, warehouse, [standing])
        found = [
            record for name in file.datasets for record in values_of_row(warehouse.connection, name, file.file_id, row)
        ]
    parts = sorted({name for name, _ in found if name})
    found = [
        (name, values) for name, values in found if part is None or part in (name, (name or "").removeprefix("sheet "))
    ]
    if len(parts) > 1 and part is None:
        raise UsageError(f"{file.name} has a row {row} in each of {', '.join(parts)}. Choose one with --part.")
    if not found:
        raise UsageError(
            f"{file.name} has no row of data numbered {row}{f' in {part}' if part else ''}. "
            "The header counts as a row, and of rows that are just the same, only the first is read."
        )
    return [(place(name, row), values) for name, values in found]
