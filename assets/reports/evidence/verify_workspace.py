"""Checks a workspace: every stored byte against its hash, and every version against a replay from the archive."""

from contextlib import closing
from itertools import groupby

from assets.common.program import Held
from assets.determinants.store import SheetStore, with_carried
from assets.errors import UserError
from assets.ledger.ledger import Ledger
from assets.ledger.posting import posted_lines
from assets.ledger.records import Version
from assets.ledger.storage import seal_problem
from assets.reports.evidence.verify_pack import Verdict
from assets.settlement import archive
from assets.settlement.intake import reload_missing
from assets.settlement.lock import Say, writer_lock
from assets.settlement.programs import PROGRAMS, compute
from assets.version import rules_version
from assets.warehouse.inputs import WarehouseInputs
from assets.warehouse.raw import Warehouse
from assets.warehouse.staging import stage
from assets.workspace import Workspace


def verify_workspace(workspace: Workspace, say: Say, program: str | None = None, month: str | None = None) -> Verdict:
    verdict = Verdict()
    with writer_lock(workspace, say):
        verdict.problems += filter(None, [seal_problem(workspace.ledger)])
        try:
            ledger = Ledger.read(workspace)
            versions = [v for v in ledger.versions if program in (None, v.program) and month in (None, v.month)]
            say("Checking hashes")
            files = {file.sha256: file for file in ledger.files}
            damage = [
                problem for file in files.values() if (problem := archive.damage(workspace, file))
            ] + _damaged_sheets(ledger)
            verdict.problems += damage
            if not damage:
                verdict.confirmed.append(
                    f"{len(files):,} archived files and the determinants of {len(ledger.versions):,} versions "
                    f"match their hashes."
                )
                differing = _replay(ledger, versions, say)
                verdict.problems += differing
                verdict.confirmed += (
                    [] if differing else [f"{len(versions):,} versions recompute from the archive, to the cent."]
                )
        except UserError as error:
            verdict.problems.append(str(error))
    return verdict


def _damaged_sheets(ledger: Ledger) -> list[str]:
    problems, seen, read = [], set[str](), set[str]()
    for version in ledger.versions:
        try:
            for sheet in with_carried(ledger.sheet(version), seen):
                for chunk in {chunk for chunks in sheet.chunks.values() for chunk in chunks} - read:
                    read.add(chunk)
                    ledger.store.read(chunk, ".parquet")
        except UserError as error:
            problems.append(f"{_label(version)}: {error}")
    return problems


def _label(version: Version) -> str:
    return f"{version.program} {version.month} version {version.version}"


def _replay(ledger: Ledger, versions: list[Version], say: Say) -> list[str]:
    """In a warehouse of its own, so that nothing but the archive is trusted."""
    workspace, problems = ledger.workspace, []
    store = SheetStore(workspace.scratch / "determinants", below=workspace.determinants)
    with closing(Warehouse(workspace.scratch / workspace.warehouse.name)) as warehouse:
        for run, posted in groupby(versions, key=lambda version: version.run):
            say(f"Replaying run {run}")
            then = ledger.as_of(run)
            reload_missing(then, warehouse, then.in_use())
            stage(workspace, warehouse, then.in_use(), lambda _: None)
            inputs = WarehouseInputs(warehouse, store)
            for version in posted:
                if problem := _difference(then, version, inputs, store):
                    code = then.runs[-1].product_version
                    since = f" (it was posted by the rules of Capsettle {code}, which differ from this one's)"
                    problems.append(
                        f"{_label(version)}: {problem}{since * (version.rules != rules_version(version.program))}"
                    )
    return problems


def _difference(ledger: Ledger, version: Version, inputs: WarehouseInputs, store: SheetStore) -> str | None:
    program = PROGRAMS[version.program]
    year = {
        m: v
        for (m, _), v in ledger.current(version.program).items()
        if m[:4] == version.month[:4] and m < version.month
    }
    try:
        sheet = compute(
            program, inputs, version.month, {m: ledger.sheet(v) for m, v in year.items()} if program.cumulative else {}
        )
    except Held as hold:
        return f"it cannot be recomputed: {hold}"
    worked = {row[:3]: row[3] for row in posted_lines(sheet).rows()}
    posted = {row[:3]: row[3] for row in ledger.lines([version]).select("party", "subject", "charge", "amount").rows()}
    for key in sorted(worked | posted):
        if worked.get(key) != posted.get(key):
            return (
                f"{' '.join(key)} is posted as {posted.get(key, '0.00')}, but recomputes to {worked.get(key, '0.00')}"
            )
    if sum(posted.values()) != version.total:
        return f"its total is posted as {version.total}, but its lines add up to {sum(posted.values())}"
    same_code = version.rules == rules_version(version.program)
    if same_code and not store.same(ledger.sheet(version), sheet, ledger.file_name):
        return "its lines recompute, but its stored determinants differ from those that the archive gives"
    return None
