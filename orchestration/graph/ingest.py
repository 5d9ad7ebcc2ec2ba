"""From the inbox to the archive and the raw tables."""

from collections.abc import Iterator

import dagster as dg

from orchestration.books import Reach
from orchestration.events import ARCHIVE, raw_key, raw_table
from orchestration.graph.running import Result, about_others, as_result, take_in
from validations.datasets import DATASETS

INBOX = dg.AssetSpec(
    "inbox", description="The files that users put in the workspace's inbox.", group_name="ingest", kinds={"file"}
)


@dg.multi_asset(
    specs=[
        dg.AssetSpec(
            ARCHIVE,
            deps=[INBOX],
            description="Each file, archived under its SHA-256, and which prevails.",
            kinds={"duckdb"},
        ),
        *(
            dg.AssetSpec(raw_key(name), deps=[ARCHIVE], description=d.doc, kinds={"duckdb"})
            for name, d in DATASETS.items()
        ),
    ],
    group_name="ingest",
    can_subset=True,
)
def ingest(context: dg.AssetExecutionContext, steps: Reach) -> Iterator[Result]:
    ledger = take_in(context, steps, about_others(context)).ledger
    for key in sorted(context.selected_asset_keys, key=lambda key: key != ARCHIVE):
        yield as_result(raw_table(ledger, key))
