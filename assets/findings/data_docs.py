"""Writes Data Docs: each program's findings, above the page on which Great Expectations gives its results."""

import html
import threading

from assets.ledger.records import Finding
from assets.programs.common.periods import month_ranges
from assets.workspace import Workspace, write_atomically
from validations.programs import PROFILES

_INDEX = """<!doctype html><meta charset="utf-8"><title>Data Docs</title>
<body style="font-family:system-ui,sans-serif;margin:2rem"><h1>Data Docs</h1>
<p>Great Expectations on each program's inputs and totals. They name every party, so they are for you alone.</p>
<ul>{}</ul>"""

# Programs are looked over side by side, and the index must list the pages of both.
_ONE_INDEX = threading.Lock()


def write(workspace: Workspace, program: str, page: str, findings: list[Finding]) -> None:
    months: dict[tuple[str, str], list[str]] = {}
    for finding in findings:
        months.setdefault((finding.id, finding.text), []).append(finding.month)
    rows = "".join(
        f"<tr><td><code>{name}</code><td>{month_ranges(found)}<td>{html.escape(text)}"
        for (name, text), found in months.items()
    )
    listed = f"<table><tr><th>Id<th>Months<th>Finding{rows}</table>" if rows else "<p>There are none.</p>"
    heading = f"""<h1>{PROFILES[program].title}</h1><h2>Findings</h2>{listed}<h2>Expectations</h2>
        <p>A row that fails one is a finding only if it is in force, bears on a month, and is not explained.</p>"""
    folder = workspace.out / "data_docs"
    write_atomically(folder / f"{program}.html", page.replace("<body>", f"<body>{heading}", 1).encode())
    links = (
        f'<li><a href="{p.name}.html">{p.title}</a>' for p in PROFILES.values() if (folder / f"{p.name}.html").exists()
    )
    with _ONE_INDEX:
        write_atomically(folder / "index.html", _INDEX.format("".join(links)).encode())
