"""From the inbox to the archive and the raw tables."""

from collections.abc import Iterator

import dagster as dg

from assets.settlement.steps import Steps
from assets.warehouse.raw import files_digest
from validations.datasets import DATASETS

INBOX = dg.AssetSpec(
    "inbox", description="The files that users put in the workspace's inbox.", group_name="ingest", kinds={"file"}
)
ARCHIVE = dg.AssetKey(["raw", "files"])


def raw_key(dataset: str) -> dg.AssetKey:
    return dg.AssetKey(["raw", dataset])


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
def ingest(context: dg.AssetExecutionContext, steps: dg.ResourceParam[Steps]) -> Iterator[dg.MaterializeResult]:
    steps.take_in()
    in_use = steps.ledger.in_use()
    for key in sorted(context.selected_asset_keys, key=lambda key: key != ARCHIVE):
        datasets = list(DATASETS) if key == ARCHIVE else [key.path[-1]]
        names = [standing.file.name for standing in in_use if set(datasets) & set(standing.file.datasets)]
        yield dg.MaterializeResult(
            asset_key=key,
            metadata={"files in use": len(names), "latest files": ", ".join(names[-10:])},
            data_version=dg.DataVersion(files_digest(in_use, datasets)),
        )
