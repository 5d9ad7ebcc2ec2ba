"""Stops using a file that was taken in, or uses it again."""

import difflib
from pathlib import Path

from assets.errors import UsageError, UserError
from assets.ledger import records
from assets.ledger.ledger import Ledger, Standing
from assets.ledger.posting import Posting
from assets.settlement.session import Session


def find_file(ledger: Ledger, given: str) -> Standing:
    """By its name under the inbox, its path, or the last part of its name if that is unique."""
    standings, inbox = ledger.standings(), ledger.workspace.inbox
    name = given.replace("\\", "/").removeprefix("./")
    path = Path(given).absolute()
    for candidate in (
        name,
        name.removeprefix("inbox/"),
        *(p.relative_to(inbox).as_posix() for p in (path, path.resolve()) if p.is_relative_to(inbox)),
    ):
        if candidate in standings:
            return standings[candidate]
    matches = [known for known in standings if known.endswith(f"/{name}")]
    if len(matches) == 1:
        return standings[matches[0]]
    if any(f"/{refusal.name}".endswith(f"/{name.removeprefix('inbox/')}") for refusal in ledger.refusals):
        raise UsageError(f"{given} was refused, so it is not in use. Mend it, or take it out of the inbox.")
    near = matches or difflib.get_close_matches(name, standings, n=3, cutoff=0.5)
    hint = f" Did you mean {' or '.join(near)}?" if near else " `capsettle history` lists those that were."
    raise UsageError(f"No one file named {given} has been taken in.{hint}")


def _enter(posting: Posting, standing: Standing, action: str) -> None:
    posting.file_event(standing.file.name, action, standing.file.file_id)
    posting.commit()


def withdraw(session: Session, given: str) -> str:
    standing = find_file(session.ledger, given)
    name = standing.file.name
    if standing.action == records.COPY:
        raise UsageError(f"{name} is a copy of another file, and was never in use. Withdraw the original.")
    if not standing.in_use:
        return f"{name} is already withdrawn."
    _enter(session.posting, standing, records.WITHDRAWN)
    return f"{name} is withdrawn. What it had replaced applies again from the next `capsettle run`."


def restore(session: Session, given: str) -> str:
    from assets.settlement.intake import reload_missing
    from assets.warehouse.conflicts import conflicts

    standing = find_file(session.ledger, given)
    file = standing.file
    if standing.action != records.WITHDRAWN:
        return f"{file.name} is not withdrawn."
    # A file of its rank may have been saved again in the meantime.
    peers = [standing, *(peer for peer in session.ledger.in_use() if peer.rank == standing.rank)]
    for dataset in file.datasets:
        sharing = [peer for peer in peers if dataset in peer.file.datasets]
        if len(sharing) > 1:
            reload_missing(session.ledger, session.warehouse, sharing)
            for conflict in conflicts(session.warehouse, dataset, [peer.file.file_id for peer in sharing]):
                if conflict.file_id == file.file_id:
                    raise UserError(
                        f"{file.name} stays withdrawn: {conflict.in_words(session.ledger.file_name(conflict.other_id))}"
                    )
    _enter(session.posting, standing, records.RESTORED)
    return f"{file.name} is restored, from the next `capsettle run`."
