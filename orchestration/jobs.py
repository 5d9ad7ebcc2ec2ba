"""The jobs: one for each program's close or backfill, and two that do whatever work is left."""

import dagster as dg

from assets.ledger.pending import Scope
from assets.pipeline.graph import names
from assets.pipeline.graph.resource import Resource
from assets.pipeline.quiet import wait_until_quiet
from orchestration.run import run


def close_job(program: str) -> "dg.UnresolvedAssetJobDefinition":
    assets = dg.AssetSelection.assets(names.settlement_key(program)).upstream() - dg.AssetSelection.assets(names.INBOX)
    return dg.define_asset_job(
        names.close_job_name(program),
        assets | dg.AssetSelection.assets(names.STATEMENTS),
        description=f"Takes in the inbox, settles a month or a range of {program.upper()}, and writes the statements.",
    )


def _running(name: str, statements: bool, description: str) -> dg.JobDefinition:
    @dg.op(name=f"{name}_what_changed", out=dg.Out(dg.Nothing))
    def work(context: dg.OpExecutionContext, capsettle: Resource) -> None:
        """Materializes whatever is out of date. Each stage of that is listed as a run of its own."""
        with capsettle.step(context) as session:
            wait_until_quiet(session.workspace)
            run(session, Scope(), statements=statements, instance=context.instance)

    @dg.job(name=name, description=description)
    def job() -> None:
        work()

    return job


settle = _running("settle", False, "Does what `capsettle run` does.")
resettle = _running("resettle", True, "Does what `capsettle run` does, and writes the statements that changed.")
