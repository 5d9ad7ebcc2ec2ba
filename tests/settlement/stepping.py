"""Takes the steps of a run one at a time."""

from contextlib import suppress

from assets.errors import OutOfDate
from assets.ledger.pending import Scope
from assets.ledger.session import Session
from assets.pipeline.checking import check_months
from assets.pipeline.computing import compute_months
from assets.pipeline.intake import record_files
from assets.pipeline.posting import post_months
from assets.pipeline.reading import read_files, unread_files
from assets.pipeline.staging import load_tables, stage_models

STEPS = {
    "read": lambda session: read_files(session, unread_files(session)),
    "record": record_files,
    "load": load_tables,
    "stage": stage_models,
    "check": lambda session: check_months(session, "cpm"),
    "compute": lambda session: compute_months(session, "cpm", ["2016-01", "2016-02"]),
    "post": lambda session: post_months(session, "cpm", Scope()),
}


def take(desk, *names, token="one run"):
    """Each step gets a session of its own, as it would in a process of its own."""
    for name in names:
        with suppress(OutOfDate):
            STEPS[name](Session(desk.workspace, "test", desk.said.append, token))
