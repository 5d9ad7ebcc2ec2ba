"""The jobs: one for each program's close or backfill, and two that do whatever work is left."""

import dagster as dg

from assets.billing.cash import enter_payments
from assets.ledger.pending import Scope
from assets.pipeline.graph import names
from assets.pipeline.graph.resource import Resource
from assets.pipeline.quiet import wait_until_quiet
from orchestration.notify import notify
from orchestration.run import prepare, run


@dg.success_hook(required_resource_keys={"capsettle"})
def notify_after_close(context: dg.HookContext) -> None:
    if context.op.name == names.STATEMENTS.to_python_identifier():
        notify(context.resources.capsettle.workspace, False, context.log.warning)


@dg.failure_hook(required_resource_keys={"capsettle"})
def notify_of_failure(context: dg.HookContext) -> None:
    notify(context.resources.capsettle.workspace, True, context.log.warning)


def close_job(program: str) -> "dg.UnresolvedAssetJobDefinition":
    assets = dg.AssetSelection.assets(names.settlement_key(program)).upstream() - dg.AssetSelection.assets(names.INBOX)
    return dg.define_asset_job(
        names.close_job_name(program),
        assets | dg.AssetSelection.assets(names.STATEMENTS),
        description=f"Takes in the inbox, settles a month or a range of {program.upper()}, and writes the statements.",
        hooks={notify_after_close, notify_of_failure},
    )


def _running(name: str, statements: bool, description: str) -> dg.JobDefinition:
    @dg.op(name=f"{name}_what_changed", out=dg.Out(dg.Nothing))
    def work(context: dg.OpExecutionContext, capsettle: Resource) -> None:
        """Materializes whatever is out of date. Each stage of that is listed as a run of its own."""
        with capsettle.step(context) as session:
            wait_until_quiet(session.workspace)
            run(session, Scope(), statements=statements, instance=context.instance)
            for message in enter_payments(session, prepare):
                session.say(message)

    @dg.job(name=name, description=description)
    def job() -> None:
        work()

    return job


settle = _running("settle", False, "Does what `capsettle run` does.")
resettle = _running("resettle", True, "Does what `capsettle run` does, and writes the statements that changed.")
