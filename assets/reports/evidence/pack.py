"""Writes an evidence pack: one zip with all that the other side needs to check a subject's lines."""

import hashlib
import io
import json
import zipfile
from collections.abc import Container
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import polars as pl

from assets.determinants.lineage import Lineage
from assets.errors import UsageError, UserError
from assets.ledger.ledger import Ledger
from assets.ledger.records import File, Version
from assets.reports.evidence.recompute import steps
from assets.reports.evidence.summary import summary_page
from assets.reports.evidence.unpacking import MB, UNPACKED_BYTES, TooLarge
from assets.reports.explain.tree import Json, TreeWriter
from assets.reports.explain.view import View
from assets.reports.lookup import latest_working, standing_note, subject_lines, version_of
from assets.reports.output_files import encoded
from assets.text import csv_text, file_name
from assets.version import VERSION
from assets.workspace import write_atomically

# Format 2 added the nil lines and a page that can be checked. In format 3, CSV files begin with a byte-order mark.
PACK_FORMAT = 3
MANIFEST, LINEAGE, LINES, INPUT_ROWS, PARAMETERS = (
    "manifest.json",
    "lineage.json",
    "lines.csv",
    "input_rows.csv",
    "parameters.csv",
)
SUMMARY = "summary.html"
# The subject's charges that come to 0.00, which show that no line has been left out.
NIL_LINES = "nil_lines.json"
_TABLE_BYTES = 200 * MB
SEAL_PREFIX = b"sha256:"
SEAL_LENGTH = len(SEAL_PREFIX) + 64


@dataclass(frozen=True)
class Pack:
    party: str
    data: bytes


def tables_of(lineage: list[Json]) -> dict[str, str]:
    """The pack's CSV files. They follow from the lineage, so `verify` can make them again and compare."""
    rows: set[tuple[Any, ...]] = set()
    parameters: set[tuple[Any, ...]] = set()
    size = 0
    for step in (step for line in lineage for step in steps(line["tree"])):
        for owner in (step, *step.get("chosen", ())):
            about = "; ".join(f"{name} {value}" for name, value in owner.get("at", {}).items())
            cell = (
                (step["name"], _cell(step["value"]), step["unit"]) if owner is step else (f"({owner['table']})", "", "")
            )
            for source in owner.get("sources", ()):
                place, count = (source["file"], source["sha256"], source.get("part", "")), len(rows)
                rows.update((*place, row, about, *cell) for row in source["rows"])
                # A long text that is said of very many rows would make a table far larger than the lineage.
                if (
                    len(rows) > count
                    and (size := size + (len(rows) - count) * len(str((place, about, cell)))) > _TABLE_BYTES
                ):
                    raise TooLarge(f"the rows that it cites come to more than {_TABLE_BYTES // MB} MB")
        if step["kind"] == "parameter":
            given = step["sources"][0]["file"] if "sources" in step else "built in"
            parameters.add((step["name"], _cell(step["value"]), step["unit"], step["clause"], given))
    columns = ["month", "program", "party", "subject", "charge", "amount", "version"]
    lines = [[Decimal(line[name]) if name == "amount" else line[name] for name in columns] for line in lineage]
    return {
        LINES: csv_text(columns, lines),
        INPUT_ROWS: csv_text(
            ["file", "sha256", "part", "row", "about", "name", "value", "unit"],
            sorted(rows, key=lambda r: (r[:6], str(r))),
        ),
        PARAMETERS: csv_text(["name", "value", "unit", "clause", "source"], sorted(parameters, key=str)),
    }


def _cell(value: Any) -> Any:
    return "" if value is None else value


def _heading(version: Version, subject: str, party: str) -> Json:
    return {
        "month": version.month,
        "program": version.program,
        "party": party,
        "subject": subject,
        "version": version.version,
    }


def line_trees(
    ledger: Ledger, version: Version, subject: str, party: str, nil: Container[str] | None = None
) -> tuple[list[Json], list[File]]:
    """Return the party's lines for the subject, each with its lineage and those of 0.00 last, and the files cited.

    If `nil` is given, only those charges are kept at 0.00.
    """
    own, sheet = subject_lines(ledger, version, subject, None, party), ledger.sheet(version)
    lineage, writer = Lineage(sheet), TreeWriter(View(ledger.file, sheet.time_zone, party))
    heading = _heading(version, subject, party)
    lines = [
        heading | {"charge": charge, "amount": str(Decimal(cents).scaleb(-2)), "tree": writer.tree(node)}
        for charge, cents in own.sort(pl.col("cents") == 0, maintain_order=True).select("charge", "cents").iter_rows()
        if (cents or nil is None or charge in nil) and (node := lineage.line(party, subject, charge))
    ]
    return lines, list(map(ledger.file, writer.files))


def write_pack(ledger: Ledger, version: Version, subject: str, party: str | None) -> Pack:
    """Write the pack for the party named, or else for the one that the subject belongs to."""
    version = latest_working(ledger, version)
    lines = subject_lines(ledger, version, subject, None, party)
    owners = lines.filter(~pl.col("charge").is_in(["cost_allocation", "customer_share", "adjustment"]))[
        "party"
    ].unique()
    parties = owners if len(owners) == 1 else lines["party"].unique()
    if len(parties) > 1:
        raise UsageError(f"{subject} has lines for {', '.join(parties.sort())}. Say whose pack it is with --party.")
    party = str(parties[0])
    heading = _heading(version, subject, party)
    every, cited = line_trees(ledger, version, subject, party)
    count = sum(bool(Decimal(line["amount"])) for line in every) or len(every)
    trees, nil = every[:count], every[count:]
    layouts = {(file.name, file.sha256): file.layout for file in cited}
    manifest = heading | {
        "format": PACK_FORMAT,
        "product_version": VERSION,
        "posted_by_version": ledger.runs[version.run - 1].product_version,
        "rules": version.rules,
        "run": version.run,
        "note": _without_reasons(standing_note(ledger, version.month, version.program)),
        "input_files": [
            {"file": name, "sha256": sha256} | ({"layout": layout} if (layout := layouts[name, sha256]) else {})
            for name, sha256 in files_cited(every)
        ],
    }
    members = {
        SUMMARY: summary_page(manifest, trees),
        **tables_of(trees),
        LINEAGE: json.dumps(trees, separators=(",", ":"), ensure_ascii=False),
        NIL_LINES: json.dumps(nil, separators=(",", ":"), ensure_ascii=False),
    }
    contents = encoded(members)
    if sum(map(len, contents.values())) > UNPACKED_BYTES:
        raise UserError(
            f"The evidence for {subject} is more than the {UNPACKED_BYTES // MB} MB that `verify` accepts. "
            "Send each line's `capsettle explain --format json` instead."
        )
    manifest["contents"] = {name: hashlib.sha256(data).hexdigest() for name, data in contents.items()}
    return Pack(party, sealed_zip({**contents, MANIFEST: json.dumps(manifest, indent=2, ensure_ascii=False).encode()}))


def _without_reasons(note: str | None) -> str | None:
    """Why a month is held may name other parties' loads and meters."""
    return note and note.partition(": ")[0]


def files_cited(lines: list[Json]) -> list[tuple[str, str]]:
    """Each one's name and SHA-256."""
    owners = (owner for line in lines for step in steps(line["tree"]) for owner in (step, *step.get("chosen", ())))
    return sorted({(source["file"], source["sha256"]) for owner in owners for source in owner.get("sources", ())})


def sealed_zip(contents: dict[str, bytes]) -> bytes:
    """The zip's comment, which is its last bytes, is the hash of all that comes before."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.comment = b" " * SEAL_LENGTH
        for name, data in contents.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    body = buffer.getvalue()[:-SEAL_LENGTH]
    return body + seal_of(body)


def seal_of(body: bytes) -> bytes:
    return SEAL_PREFIX + hashlib.sha256(body).hexdigest().encode()


def pack_name(version: Version, subject: str, party: str) -> str:
    return f"{version.month}-{version.program}-{file_name(f'{subject} {party}')}-v{version.version}.zip"


def save_pack(
    ledger: Ledger, month: str, program: str, subject: str, party: str | None, path: Path | None
) -> tuple[Pack, Path]:
    """It goes under `out/disputes/`, unless a path is given."""
    version = version_of(ledger, month, program)
    pack = write_pack(ledger, version, subject, party)
    name = pack_name(version, subject, pack.party)
    write_atomically(path := path or ledger.workspace.out / "disputes" / name, pack.data)
    return pack, path
