"""Stops using a file that was taken in, or uses it, or an earlier content of it, again."""

import difflib
import shutil
from pathlib import Path, PurePosixPath

from assets.errors import UsageError, UserError
from assets.ingest.inbox import InboxFile, folder_of, scan
from assets.ingest.layout import FILE_NAME
from assets.ledger import archive, records
from assets.ledger.ledger import Ledger, Standing
from assets.ledger.session import Session
from assets.warehouse.access import warehouse_to_write
from assets.workspace import Workspace, replacing, write_atomically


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


def withdraw(session: Session, given: str) -> str:
    with session.entering() as posting:
        standing = find_file(posting.ledger, given)
        name, file_id = standing.file.name, standing.file.file_id
        if standing.file.is_built_in:
            raise UsageError(f"{name} is built in. To replace its rows, add your own under inbox/{folder_of(name)}/.")
        if standing.action == records.WITHDRAWN:
            return f"{name} is already withdrawn."
        posting.file_event(name, records.WITHDRAWN, file_id)
        copies = [
            other
            for other, s in posting.ledger.standings().items()
            if s.action == records.COPY and s.original == file_id and (session.workspace.inbox / other).exists()
        ]
    if standing.action == records.COPY:
        return f"{name} is withdrawn. It was a copy, and now will not take its original's place."
    if copies:
        return (
            f"{name} is withdrawn, but its copy takes its place at the next run. Withdraw {' and '.join(copies)} too."
        )
    return f"{name} is withdrawn. What it had replaced applies again from the next `capsettle run`."


def restore(session: Session, given: str) -> str:
    with session.entering() as posting:
        standing = find_file(posting.ledger, given)
        file = standing.file
        if standing.action != records.WITHDRAWN:
            return f"{file.name} is not withdrawn. For a canceled row give --row, and for an earlier content --as-of."
        if not standing.original:
            _require_agreement(session, posting.ledger, standing)
        posting.file_event(file.name, records.RESTORED, file.file_id)
    return f"{file.name} is restored, from the next `capsettle run`."


def require_as_taken(workspace: Workspace, file: records.File) -> None:
    """The rows that a person sees in the inbox must be the ones that we have."""
    if any(now.name == file.name and now.file_id != file.file_id for now in scan(workspace)):
        raise UserError(f"{file.name} has changed since it was taken in. Run first, or put it back as it was.")


def recover(session: Session, given: str, run: int) -> str:
    """Puts the content that a file had after this run back in the inbox, where it ranks just below the file."""
    with session.entering() as posting:
        ledger, inbox = posting.ledger, session.workspace.inbox
        now = find_file(ledger, given)
        then = ledger.as_of(run).standings().get(now.file.name)
        if then is None or not then.in_use or now.file.is_built_in:
            raise UsageError(f"{now.file.name} was not a file in use after run {run}. See `capsettle history`.")
        if then.file == now.file:
            raise UsageError(f"{now.file.name} is as it was after run {run}, unless it has changed since the last run.")
        # A folder of its own, since it may need another layout.toml, or take a meter's id from its name.
        old, path = then.file, PurePosixPath(then.file.name)
        first = next(e.run for e in ledger.file_events if e.file_id == old.file_id and e.action != records.REFUSED)
        name = str(path.parent / f"as-of-run-{first}" / path.name)
        file = old._replace(name=name, file_id=InboxFile(name, old.sha256, old.layout).file_id)
        if name in ledger.standings():
            return f"That content is already {name}. If it is withdrawn, restore it by that name."
        source = archive.checked_path(session.workspace, old)
        posting.add_file(file, records.RECOVERED, f"the content of {old.name} after run {run}", old.file_id)
        # Entered first: found in the inbox with no entry, it would be a new file, and outrank today's.
        posting.commit()
        if old.layout is not None:
            write_atomically((inbox / name).with_name(FILE_NAME), old.layout.encode())
        with replacing(inbox / name) as draft:
            shutil.copyfile(source, draft)
    return (
        f"{name} has that content. From the next `capsettle run` its rows count, except where {old.name} has their key."
    )


def _require_agreement(session: Session, ledger: Ledger, standing: Standing) -> None:
    """A file of its rank may have been saved again while it was withdrawn."""
    from assets.pipeline.intake import reload_missing
    from assets.warehouse.conflicts import conflicts

    file, peers = standing.file, [standing, *(peer for peer in ledger.in_use() if peer.rank == standing.rank)]
    with warehouse_to_write(session) as warehouse:
        for dataset in file.datasets:
            sharing = [peer for peer in peers if dataset in peer.file.datasets]
            if len(sharing) > 1:
                reload_missing(ledger, warehouse, sharing)
                for conflict in conflicts(warehouse, dataset, [peer.file.file_id for peer in sharing]):
                    if conflict.file_id == file.file_id:
                        other = ledger.file_name(conflict.other_id)
                        raise UserError(f"{file.name} stays withdrawn: {conflict.in_words(other)}")
