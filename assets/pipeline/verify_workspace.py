"""Checks a workspace: its record is whole, its versions recompute, and its settled months are what today's files give.

A difference is damage if the rules are those that posted the version. Otherwise it is only that the rules have changed.
"""

from contextlib import closing

from assets.billing import audit
from assets.billing.participant import audit as books_audit
from assets.errors import UserError
from assets.ingest.inbox import inbox_paths
from assets.ledger import archive, invoice_checks, invoice_files, pending, storage
from assets.ledger.book_register import edited_books
from assets.ledger.ledger import BOOK_TABLES, Ledger
from assets.ledger.records import REFUSED, SETTLED
from assets.ledger.session import scratch_folder
from assets.ledger.version_checks import damaged, damaged_versions, first_difference, label
from assets.locks import Say, writer_lock
from assets.pipeline.replay import Replay
from assets.reports.evidence.verify_pack import Verdict
from assets.text import some
from assets.version import rules_version
from assets.workspace import Workspace


def verify_workspace(workspace: Workspace, say: Say, program: str | None = None, month: str | None = None) -> Verdict:
    """`program` and `month` limit what is recomputed. The record is always checked whole."""
    verdict = Verdict()
    try:
        # A ledger is only ever added to, so runs may go on once it has been read.
        with writer_lock(workspace, say):
            ledger = Ledger.read(workspace)
            verdict.problems += _seal_problems(workspace)
            verdict.problems += _gaps(ledger)
            verdict.problems += invoice_checks.lost_invoices(ledger)
            verdict.problems += edited_books(ledger)
        say("Checking hashes")
        files = {file.sha256: file for file in ledger.files}
        damage = [problem for file in files.values() if (problem := archive.damage(workspace, file))]
        damage += damaged_versions(ledger, ledger.versions)
        verdict.problems += damage
        _check_invoices(ledger, verdict)
        if not damage:
            _check_books(ledger, verdict)
            verdict.confirmed.append(
                f"{len(files):,} archived files and the determinants of {len(ledger.versions):,} versions "
                f"match their hashes."
            )
            scope = pending.Scope.of(program, month, month)
            with scratch_folder(workspace) as folder, closing(Replay(ledger, folder)) as replay:
                _recompute(ledger, replay, scope, verdict, say)
        verdict.confirmed += [f"Run {note.run}: {note.text}" for note in ledger.notes]
    except UserError as error:
        verdict.problems.append(str(error))
    return verdict


def _seal_problems(workspace: Workspace) -> list[str]:
    path, seal = workspace.ledger, storage.seal_path(workspace.ledger)
    if storage.is_unsealed(path):
        return [
            f"{seal} is missing, so the ledger may have been changed. Restore both from a backup, "
            "or run, which seals the ledger again if it agrees with its stored files."
        ]
    if not seal.exists() and inbox_paths(workspace):
        return [f"There is no ledger in {workspace.state}. If this workspace has had a run, restore that folder."]
    return list(filter(None, [storage.seal_problem(path)]))


def _gaps(ledger: Ledger) -> list[str]:
    """Signs that rows were deleted: a break in a numbering, or a row that refers to one that is gone."""
    numberings = {
        "runs": [run.run for run in ledger.runs],
        "file events": [event.sequence for event in ledger.file_events],
        "states": [state.sequence for state in ledger.month_states],
        "findings": [entry.sequence for entry in ledger.findings],
        "acceptances": [acceptance.sequence for acceptance in ledger.acceptances],
        "invoices": [invoice.sequence for invoice in ledger.invoices],
        **{name: [row.sequence for row in getattr(ledger, name)] for name in BOOK_TABLES if name != "billed_elsewhere"},
    }
    for version in ledger.versions:
        numberings.setdefault(f"versions of {version.program} {version.month}", []).append(version.version)
    found = [
        f"some of the ledger's {what} are missing"
        for what, numbers in numberings.items()
        if numbers != list(range(1, len(numbers) + 1))
    ]
    posted = ledger.current()
    found += [
        f"{program} {month} was settled, but the ledger has no version of it"
        for month, program in sorted({(s.month, s.program) for s in ledger.month_states if s.state == SETTLED})
        if (month, program) not in posted
    ]
    found += [
        f"{program} {month} has lines of a version {number} that the ledger lacks"
        for program, month, number in sorted(ledger.versions_with_lines() - {v[:3] for v in ledger.versions})
    ]
    known = {file.file_id for file in ledger.files}
    if any(event.file_id not in known for event in ledger.file_events if event.action != REFUSED):
        raise UserError("The record is damaged: some of the ledger's files are missing. Restore it from a backup.")
    return [damaged(text) for text in found]


def _check_invoices(ledger: Ledger, verdict: Verdict) -> None:
    edits = dict.fromkeys([*invoice_checks.edited_invoices(ledger), *invoice_checks.edited_lines(ledger)])
    problems = [
        *(edits or map(damaged, audit.faults(ledger))),
        *(problem for invoice in ledger.invoices for problem in invoice_files.damage(ledger.workspace, invoice)),
    ]
    verdict.problems += problems
    if ledger.invoices and not problems:
        verdict.confirmed.append(f"{len(ledger.invoices):,} invoices match their lines, interest and files.")


def _check_books(ledger: Ledger, verdict: Verdict) -> None:
    problems = [*books_audit.lost_files(ledger), *map(damaged, books_audit.faults(ledger))]
    verdict.problems += problems
    names = ("accruals", "statements", "claims", "payments", "locks")
    counts = [f"{name} ({len(rows):,})" for name in names if (rows := getattr(ledger, name))]
    if counts and not verdict.problems:
        verdict.confirmed.append(f"The {some(counts, len(counts))} are as they were entered.")


def _recompute(ledger: Ledger, replay: Replay, scope: pending.Scope, verdict: Verdict, say: Say) -> None:
    versions = [version for version in ledger.versions if scope.covers(version.program, version.month)]
    differing = set()
    for version in versions:
        if replay.go_to(version.run):
            say(f"Replaying run {version.run}")
        same_rules = version.rules == rules_version(version.program)
        source = "its run's files give" if same_rules else "today's rules give"
        difference = first_difference(ledger.lines([version]), replay.lines(version.program, version.month), source)
        if same_rules and not difference and not replay.agrees_with(version):
            difference = "the lines recompute, but the stored determinants are not those that the archive gives"
        if difference:
            differing.add(version[:3])
        if difference and same_rules:
            verdict.problems.append(damaged(f"in {label(version)}, {difference}"))
        elif difference:
            by = ledger.runs[version.run - 1].product_version
            verdict.rules_changed.append(f"{label(version)}, posted by Capsettle {by}, is intact: {difference}.")
    verdict.confirmed.append(f"{len(versions) - len(differing):,} versions recompute from the archive, to the cent.")
    if ledger.runs:
        say("Checking the settled months against today's files")
        _check_today(ledger, replay, scope, differing, verdict)


def _check_today(
    ledger: Ledger, replay: Replay, scope: pending.Scope, reported: set[tuple[str, str, int]], verdict: Verdict
) -> None:
    """Today's files are those in force. One that waits in the inbox makes its months stale, which `status` shows."""
    states, current, count = pending.month_states(ledger), ledger.current(), 0
    replay.go_to(ledger.last_run)
    for (month, program), version in current.items():
        state = states.get((month, program))
        if not scope.covers(program, month) or version[:3] in reported or (state and state.state != SETTLED):
            continue
        count += 1
        if difference := first_difference(ledger.lines([version]), replay.lines(program, month), "today's files give"):
            fingerprint = ledger.fingerprints_of(program).get(month)
            is_older = fingerprint and not fingerprint.digest.startswith(rules_version(program))
            remedy = "Run, to settle it again." if is_older else "Restore the ledger from a backup."
            verdict.problems.append(f"{program} {month} is shown as settled, yet {difference}. {remedy}")
    for program in scope.programs:
        if (check := ledger.check(program)) and pending.is_checked(ledger, program):
            verdict.problems += [
                damaged(f"today's files give {program} {month}, of which the ledger knows nothing")
                for month in replay.months(program)
                if month <= check.last_month and scope.covers(program, month) and (month, program) not in states
            ]
    verdict.confirmed.append(f"{count:,} settled months are what today's files give.")
