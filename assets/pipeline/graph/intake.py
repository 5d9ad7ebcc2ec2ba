"""The assets that lead from the inbox to the raw tables."""

from collections.abc import Iterator
from typing import Any

import dagster as dg

from assets.ledger.ledger import files_digest
from assets.pipeline import quiet, reading
from assets.pipeline.graph.names import ARCHIVE, INBOX, RAW_TABLES, SPREAD, TRIGGER
from assets.pipeline.graph.resource import Resource
from assets.pipeline.intake import record_files
from assets.pipeline.staging import load_tables
from validations.datasets import DATASETS

_AFTER = {"after": dg.In(dg.Nothing)}

inbox = dg.AssetSpec(
    INBOX, description="The files that users put in the workspace's inbox.", group_name="ingest", kinds={"file"}
)


@dg.op(ins=_AFTER, out=dg.DynamicOut(dg.Nothing))
def share_files(context: dg.OpExecutionContext, capsettle: Resource) -> Iterator[dg.DynamicOutput]:
    """Finds the new files in the inbox, and shares them into batches."""
    with capsettle.step(context) as session:
        if TRIGGER not in context.run.tags:
            quiet.wait_until_quiet(session.workspace)
        count = reading.count_batches(session) if SPREAD in context.run.tags else 1
    for number in range(1, count + 1):
        yield dg.DynamicOutput(None, mapping_key=f"{number}_of_{count}")


@dg.op(ins=_AFTER, out=dg.Out(dg.Nothing))
def read_files(context: dg.OpExecutionContext, capsettle: Resource) -> None:
    """Reads one batch of files into typed rows, which pandera passes or refuses."""
    number, count = map(int, str(context.get_mapping_key()).split("_of_"))
    with capsettle.step(context) as session:
        reading.read_files(session, [f for f in reading.unread_files(session) if f.file_id % count == number - 1])


@dg.op(ins=_AFTER, out=dg.Out(dg.Nothing))
def archive_files(context: dg.OpExecutionContext, capsettle: Resource) -> dg.Output[None]:
    """Archives the files that were read, and records which of them are in use."""
    with capsettle.step(context) as session:
        names, ledger = [event.name for event in record_files(session)], session.ledger
    metadata: dict[str, Any] = {"files in use": len(ledger.in_use()), "changed": ", ".join(names[:20]) or "none"}
    return dg.Output(None, metadata=metadata)


@dg.graph_asset(
    key=ARCHIVE, ins={"inbox": dg.AssetIn(INBOX, dagster_type=dg.Nothing)}, group_name="ingest", kinds={"pandera"}
)
def archive(inbox: None) -> None:
    """Every file that was taken in, stored under its SHA-256, and the record of which files are in use."""
    return archive_files(share_files(inbox).map(read_files).collect())


@dg.asset(key=RAW_TABLES, deps=[ARCHIVE], group_name="ingest", kinds={"duckdb"})
def raw_tables(context: dg.AssetExecutionContext, capsettle: Resource) -> dg.MaterializeResult:
    """A table for each dataset, with every row of the files in use and the place that it came from."""
    with capsettle.step(context) as session:
        load_tables(session)
        ledger = session.ledger
    datasets = sorted({name for standing in ledger.in_use() for name in standing.file.datasets})
    version = dg.DataVersion(files_digest(ledger.in_use(), DATASETS))
    return dg.MaterializeResult(metadata={"datasets": ", ".join(datasets) or "none"}, data_version=version)
