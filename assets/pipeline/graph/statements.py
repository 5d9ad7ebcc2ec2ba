"""The statements, which follow from the programs' settlements."""

from collections.abc import Iterable

import dagster as dg

from assets.locks import writer_lock
from assets.pipeline.graph.names import STATEMENTS, settlement_key
from assets.pipeline.graph.resource import Resource


def statements_asset(programs: Iterable[str]) -> dg.AssetsDefinition:
    @dg.asset(key=STATEMENTS, deps=list(map(settlement_key, programs)), group_name="reports", kinds={"html", "excel"})
    def statements(context: dg.AssetExecutionContext, capsettle: Resource) -> dg.MaterializeResult:
        """Each party's monthly statement as a page, a workbook and CSV, for the months that have changed."""
        from assets.reports.statements.publish import publish

        # Under the lock, so that a slower run cannot put an older version's statement over a newer one's.
        with capsettle.step(context) as session, writer_lock(session.workspace, session.say):
            written = publish(session.ledger, session.say, only_changed=True)
        index = dg.MetadataValue.path(session.workspace.out / "index.html")
        return dg.MaterializeResult(metadata={"statements written": written, "index": index})

    return statements
