"""Statements, downstream of the ledger."""

import dagster as dg

from assets.settlement.programs import PROGRAMS
from assets.settlement.steps import Steps
from orchestration.graph.settlement import ledger_key


@dg.asset(deps=[ledger_key(program) for program in PROGRAMS], group_name="reports", kinds={"html", "excel"})
def statements(steps: dg.ResourceParam[Steps]) -> dg.MaterializeResult:
    """Each party's monthly statement as a page, a workbook and CSV, for the months that have changed."""
    from assets.reports.statements.publish import publish

    written = publish(steps.ledger, steps.say, only_changed=True)
    return dg.MaterializeResult(
        metadata={
            "statements written": written,
            "index": dg.MetadataValue.path(steps.ledger.workspace.out / "index.html"),
        }
    )
