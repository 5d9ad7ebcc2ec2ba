"""Has Great Expectations look over a program's inputs."""

import html
import json
import math
import subprocess
import sys
from collections.abc import Iterable

from assets.errors import UserError
from assets.ledger.records import Finding
from assets.warehouse.raw import Warehouse
from assets.workspace import Workspace, write_atomically
from validations.declare import PROGRAMS
from validations.suspicions import suspicions_of

_INDEX = """<!doctype html><meta charset="utf-8"><title>Data Docs</title><body
            style="font-family:system-ui,sans-serif;margin:2rem">
<h1>Data Docs</h1><p>Great Expectations on each program's inputs.
    <code>capsettle status</code> words the findings.</p><ul>{}</ul>"""


class Plausibility:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._worker: subprocess.Popen[str] | None = None

    def start(self) -> subprocess.Popen[str]:
        if self._worker is None:
            self._workspace.log.parent.mkdir(parents=True, exist_ok=True)
            with self._workspace.log.open("a") as log:
                self._worker = subprocess.Popen(
                    [sys.executable, "-P", "-m", "validations.expectations"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=log,
                    text=True,
                    cwd=self._workspace.state,
                )
        return self._worker

    def close(self) -> None:
        if self._worker is not None:
            self._worker.kill()
            self._worker.communicate()
            self._worker = None

    def findings(self, warehouse: Warehouse, program: str, months: Iterable[str]) -> list[Finding]:
        suspicions = suspicions_of(program)
        tables = [
            warehouse.connection.execute(
                f"select month, subject, measure::double, party from ({s.sql}) where measure is not null order by all",
                {"months": list(months)} if "$months" in s.sql else None,
            ).fetchall()
            for s in suspicions
        ]
        measures = [
            {"name": s.name, "low": s.low, "high": s.high, "rows": [(*row[:2], _finite(row[2])) for row in rows]}
            for s, rows in zip(suspicions, tables, strict=True)
        ]
        answer = self._ask({"program": program, "measures": measures})
        found = [(suspicions[table], *tables[table][row]) for table, row in answer["unexpected"]]
        findings = [
            Finding(s.name, month, party, s.sentence.format(subject=subject, measure=measure))
            for s, month, subject, measure, party in found
        ]
        listed = "".join(f"<li>{html.escape(f'{f.check} {f.month}: {f.text}')}" for f in findings)
        heading = f"<h1>{program.upper()} inputs</h1><ul>{listed or '<li>Nothing is suspicious.'}</ul>"
        self._write_docs(program, answer["page"].replace("<body>", f"<body>{heading}", 1))
        return findings

    def _ask(self, request: dict[str, object]) -> dict:
        worker = self.start()
        assert worker.stdin and worker.stdout
        try:
            print(json.dumps(request), file=worker.stdin, flush=True)
            return json.loads(worker.stdout.readline())
        except (OSError, ValueError):
            raise UserError(
                f"Great Expectations stopped unexpectedly; see {self._workspace.log}, and run again."
            ) from None

    def _write_docs(self, program: str, page: str) -> None:
        folder = self._workspace.out / "data_docs"
        write_atomically(folder / f"{program}.html", page.encode())
        links = "".join(
            f'<li><a href="{name}.html">{name.upper()}</a>' for name in PROGRAMS if (folder / f"{name}.html").exists()
        )
        write_atomically(folder / "index.html", _INDEX.format(links).encode())


def _finite(measure: float) -> float:
    return 0.0 if math.isnan(measure) else max(-1e18, min(1e18, measure))
