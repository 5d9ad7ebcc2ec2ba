"""Checks an evidence pack, on any machine and with no workspace."""

import hashlib
import zipfile
import zlib
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from assets.errors import UserError
from assets.reports.evidence import first_summary, pack
from assets.reports.evidence.conformance import Conformance
from assets.reports.evidence.pack import LINEAGE, MANIFEST, NIL_LINES, PACK_FORMAT, SEAL_LENGTH, SUMMARY, seal_of
from assets.reports.evidence.recompute import Recomputation, steps
from assets.reports.evidence.releases import Release, release
from assets.reports.evidence.summary import summary_page
from assets.reports.evidence.unpacking import TooLarge, json_member, packed_bytes, unpacked
from assets.reports.explain.tree import Json
from assets.version import VERSION

if TYPE_CHECKING:
    from assets.reports.evidence.claim import Claim
    from assets.reports.evidence.own_copies import OwnCopies

_HEADING = ("month", "program", "party", "subject", "version")
# The only release that wrote packs in format 1.
_FIRST_RELEASE = "0.1.0"
# The most characters of a problem that are shown, and of formulas that are parsed. Each is far above real use.
_SAID, _FORMULAS = 1000, 200_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, NotImplementedError)
_NONSENSE = (
    ValueError,
    LookupError,
    TypeError,
    AttributeError,
    SyntaxError,
    ArithmeticError,
    AssertionError,
    StopIteration,
)


@dataclass
class Verdict:
    problems: list[str] = field(default_factory=list)
    confirmed: list[str] = field(default_factory=list)
    # Versions that are intact, but that today's rules would work otherwise.
    rules_changed: list[str] = field(default_factory=list)
    # What a pack states, and nothing at hand can confirm or refute.
    taken: list[str] = field(default_factory=list)
    # What a pack was to be checked against in the reader's own files, but could not be.
    unchecked: list[str] = field(default_factory=list)

    @property
    def heading(self) -> str:
        if self.problems:
            return f"NOT verified: {len(self.problems):,} problem(s)"
        return "Only partly verified" if self.unchecked else "Verified"


class Examined(NamedTuple):
    """What is known of a pack that is sound in itself, once its values have been sought in the reader's copies."""

    manifest: Json
    rules: Release
    claim: "Claim"
    copies: "OwnCopies"
    # What no rule book could confirm.
    taken: list[str]


def examine(path: Path, files: Path | None = None) -> tuple[Verdict, Examined | None]:
    """Check a pack against itself and the rule book, and find its values in the copies in the folder `files`.

    This does not show that the pack has every row that it should. `capsettle.actions.pack_check` goes on to do that.
    """
    data, verdict, examined = packed_bytes(path), Verdict(), None
    if seal_of(data[:-SEAL_LENGTH]) != data[-SEAL_LENGTH:]:
        verdict.problems.append(
            "The zip has been changed or packed again since it was written: its seal does not match."
        )
    try:
        members = dict(listed := unpacked(path, data))
        if len(members) < len(listed):
            verdict.problems.append("It holds two files of one name.")
        examined = _check(members, files, verdict)
    except RecursionError:
        raise TooLarge(f"{path} is nested more deeply than any lineage") from None
    except MemoryError:
        raise UserError(
            f"{path} needs more memory to check than is free. Close other programs, and try again."
        ) from None
    except (*_DAMAGE, *_NONSENSE) as error:
        verdict.problems.append(f"It is damaged, or is not an evidence pack ({type(error).__name__}: {error}).")
    verdict.problems = [problem[:_SAID] + "…" * (len(problem) > _SAID) for problem in verdict.problems]
    verdict.confirmed.append(f"The pack's SHA-256 is {hashlib.sha256(data).hexdigest()}.")
    return verdict, examined


def _check(members: dict[str, bytes], files: Path | None, verdict: Verdict) -> Examined | None:
    manifest = json_member(members, MANIFEST)
    posted_by, rules = manifest["posted_by_version"], release(manifest["posted_by_version"])
    if manifest["format"] > PACK_FORMAT or rules is None:
        raise UserError(
            f"The pack was written by Capsettle {manifest['product_version']}, in a newer format or under rules that "
            f"Capsettle {VERSION} does not have. Upgrade to check it."
        )
    lines = json_member(members, LINEAGE)
    every = lines + (json_member(members, NIL_LINES) if manifest["format"] > 1 else [])
    if sum(map(len, {step["formula"] for line in every for step in steps(line["tree"])})) > _FORMULAS:
        raise TooLarge("its formulas are longer than all the rule books together")
    if not lines:
        verdict.problems.append("Its lineage is empty, so it shows nothing.")
    _check_members(members, manifest, lines, every, verdict)
    conformance, recomputation = Conformance(rules, manifest["program"]), Recomputation()
    charges: set[str] = set()
    for number, line in enumerate(every):
        label = " ".join(line[name] for name in ("month", "program", "party", "subject", "charge"))
        if table := conformance.line(line):
            charges |= {name for name, rule in table.determinants.items() if rule.charge}
        worked = recomputation.value(line["tree"])
        if worked != Decimal(line["amount"]) or (worked and number >= len(lines)):
            verdict.problems.append(f"{label} is given as {line['amount']}, but recomputes to {worked}.")
        elif number < len(lines):
            verdict.confirmed.append(f"{label} recomputes to {line['amount']} from the rows that the pack cites.")
    given = [line["charge"] for line in every]
    if len(set(given)) < len(given):
        verdict.problems.append("It has one charge twice.")
    if lacking := sorted(charges - set(given)):
        said = f"The subject's {', '.join(lacking)} "
        if manifest["format"] > 1:
            verdict.problems.append(said + "is left out.")
        else:
            verdict.taken.append(said + "is left out, as a line of 0.00 is in the first format.")
    verdict.problems += list(dict.fromkeys([*conformance.problems, *recomputation.problems]))
    verdict.taken += conformance.taken
    if posted_by != VERSION:
        verdict.rules_changed.append(f"It was posted by Capsettle {posted_by}, and is held to that release's rules.")
    verdict.confirmed.append(
        f"{recomputation.count:,} steps were held to the rule book, and worked again from the rows of "
        f"{len(manifest['input_files'])} file(s)."
    )
    if files is None:
        verdict.taken.append(
            "The values that it cites from files, its party, and that it leaves out no row. To check these against "
            "your own files, add --files DIR."
        )
        return None
    from assets.reports.evidence.claim import Claim
    from assets.reports.evidence.own_copies import OwnCopies

    is_sound, copies = not verdict.problems, OwnCopies(files, manifest)
    copies.check(conformance.cited, conformance.evidence)
    verdict.problems += copies.problems
    verdict.confirmed += copies.confirmed
    verdict.taken += copies.taken
    if not is_sound:
        return None
    return Examined(manifest, rules, Claim(every, conformance, rules), copies, list(conformance.taken))


def _check_members(
    members: dict[str, bytes], manifest: Json, lines: list[Json], every: list[Json], verdict: Verdict
) -> None:
    """All but the lineage follows from it."""
    problems, derived = verdict.problems, pack.tables_of(lines)
    for name in sorted((set(members) | set(manifest["contents"])) - {MANIFEST}):
        if name not in members or hashlib.sha256(members[name]).hexdigest() != manifest["contents"].get(name):
            problems.append(f"{name} does not match the manifest.")
    known = {MANIFEST, LINEAGE, SUMMARY, *derived, *([NIL_LINES] if manifest["format"] > 1 else [])}
    problems += [f"{name} is no part of an evidence pack." for name in sorted(set(members) - known)]
    if manifest["format"] > 1:
        derived[SUMMARY] = summary_page(manifest, lines)
    elif {manifest["product_version"], manifest["posted_by_version"]} == {_FIRST_RELEASE}:
        problems += first_summary.summary_problems(members[SUMMARY].decode(), manifest, lines)
        verdict.taken.append(first_summary.UNCHECKED)
    else:
        problems.append(f"Capsettle {manifest['product_version']} did not write packs in the first format.")
    problems += [
        f"{name} does not match the lineage."
        for name, text in derived.items()
        if members.get(name, b"").decode("utf-8-sig") != text
    ]
    if any(line[name] != manifest[name] for line in every for name in _HEADING):
        problems.append("A line is not of the month, program, party, subject and version that the manifest names.")
    if pack.files_cited(every) != [(entry["file"], entry["sha256"]) for entry in manifest["input_files"]]:
        problems.append("The manifest does not list just the files that the lineage cites.")
