"""Statements, downstream of the ledger."""

import dagster as dg

from orchestration.books import Reach, context_now, session_of
from orchestration.events import ledger_key, write_statements
from validations.declare import PROGRAMS


@dg.asset(deps=[ledger_key(program) for program in PROGRAMS], group_name="reports", kinds={"html", "excel"})
def statements(steps: Reach) -> dg.MaterializeResult:
    """Each party's monthly statement as a page, a workbook and CSV, for the months that have changed."""
    return dg.MaterializeResult(metadata=write_statements(session_of(context_now(), steps)).metadata)
