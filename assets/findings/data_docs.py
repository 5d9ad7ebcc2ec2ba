"""Writes Data Docs to `out/data_docs/`: the pages that Great Expectations built, and each program's findings."""

import html
import shutil
from collections.abc import Mapping
from urllib.parse import quote

from assets.findings.suites import SUITES
from assets.ledger.records import Finding
from assets.programs.common.periods import month_ranges
from assets.workspace import Workspace, write_atomically
from validations.programs import PROFILES

_PAGE = """<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>body{{font:14px/1.45 system-ui,sans-serif;margin:2rem;color:#1c2530}}table{{border-collapse:collapse}}
td,th{{border-bottom:1px solid #d9dee4;padding:.3rem .6rem;text-align:left;vertical-align:top}}</style>
<h1>{title}</h1>{body}"""
_ABOUT = "<p>These pages check each program's inputs and totals. They name every party, so do not send them out.</p>"


def write(workspace: Workspace, program: str, pages: Mapping[str, str], findings: list[Finding]) -> None:
    """Replaces the program's pages. `pages` has those of Great Expectations, by their paths within its site."""
    folder = workspace.out / "data_docs"
    if (folder / program).exists():
        shutil.rmtree(folder / program)
    for path, page in pages.items():
        write_atomically(folder / program / path, page.encode())
    body = f'<p><a href="index.html">All programs</a></p>{_findings(findings)}{_suites(program, pages)}'
    write_atomically(folder / f"{program}.html", _PAGE.format(title=PROFILES[program].title, body=body).encode())
    # Another program's checks may be writing the index too, so write it until it lists every page.
    listed: list[str] = []
    while listed != (listed := [name for name in PROFILES if (folder / f"{name}.html").exists()]):
        links = "".join(f'<li><a href="{name}.html">{PROFILES[name].title}</a>' for name in listed)
        index = _PAGE.format(title="Data Docs", body=f"{_ABOUT}<ul>{links}</ul>")
        write_atomically(folder / "index.html", index.encode())


def _findings(findings: list[Finding]) -> str:
    months: dict[tuple[str, str, str], list[str]] = {}
    for finding in findings:
        months.setdefault((finding.id, finding.check, finding.text), []).append(finding.month)
    rows = "".join(
        f"<tr><td><code>{name}</code><td>{month_ranges(found)}<td>{check}<td>{html.escape(text)}"
        for (name, check, text), found in months.items()
    )
    table = f"<table><tr><th>Id<th>Months<th>Check<th>Finding{rows}</table>"
    return f"<h2>Findings</h2>{table if rows else '<p>There are none.</p>'}"


def _suites(program: str, pages: Mapping[str, str]) -> str:
    def link(start: str, text: str) -> str:
        return "".join(f'<a href="{program}/{quote(path)}">{text}</a>' for path in pages if path.startswith(start))

    rows = "".join(
        f"<tr><td>{link(f'expectations/{program}/{suite}.', f'{program}.{suite}')}<td>{about}<td>{results}"
        for suite, about in SUITES.items()
        if (results := link(f"validations/{program}/{suite}/", "Results"))
    )
    return bool(rows) * (
        f"<h2>Expectation suites</h2><table>{rows}</table>"
        "<p>An unexpected value is a finding only if its row is in force, bears on a month, and is not explained.</p>"
    )
