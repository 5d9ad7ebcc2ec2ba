"""The keys of the assets, and the tags by which a run tells its steps how to work."""

import dagster as dg

INBOX, ARCHIVE, RAW_TABLES, STATEMENTS = map(dg.AssetKey, ("inbox", "archive", "raw_tables", "statements"))

# The Dagster runs that `orchestration.run` starts name their workspace and who asked, and share a run number by token.
WORKSPACE, TRIGGER, TOKEN = "capsettle/workspace", "capsettle/trigger", "capsettle/token"
# A run with this tag gives each batch of files, and each part of a large month, an op of its own.
SPREAD = "capsettle/spread"
# A run on a cluster names the code that its workers must have.
CODE = "capsettle/code"


def inputs_key(program: str) -> dg.AssetKey:
    return dg.AssetKey([program, "inputs"])


def settlement_key(program: str) -> dg.AssetKey:
    return dg.AssetKey([program, "settlement"])


def close_job_name(program: str) -> str:
    return f"close_{program}"
