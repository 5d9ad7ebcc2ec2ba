"""Great Expectations, as a program that holds a workspace's lock reaches it."""

import subprocess
from collections.abc import Iterable
from typing import Any

from assets.ledger.ledger import Ledger
from assets.ledger.records import Finding
from assets.warehouse.raw import Warehouse
from assets.workspace import Workspace
from validations.helper import HELPER


class Plausibility:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def start(self) -> "subprocess.Popen[str]":
        return HELPER.start()

    def close(self) -> None:
        HELPER.stop()

    def ask(self, request: dict[str, Any]) -> dict[str, Any]:
        return HELPER.ask(request)

    def findings(self, warehouse: Warehouse, program: str, months: Iterable[str]) -> list[Finding]:
        """Of the checks that the program declares for itself, and no others. None is entered in the ledger."""
        # Imported here, since most sessions check nothing.
        from assets.findings import data_docs, suspected
        from assets.findings.gather import findings_from
        from assets.findings.inspection import Inspection

        inspection = Inspection(Ledger.read(self._workspace), warehouse, program)
        inspection.months = sorted(months)
        questions = [question for question in suspected.questions(inspection) if question.rows.height]
        answer = self.ask({"program": program, "questions": [question.as_request() for question in questions]})
        findings = findings_from([], zip(questions, answer["unexpected"], strict=True))
        data_docs.write(self._workspace, program, answer["page"], findings)
        return findings
