"""Takes the steps of a run one at a time."""

from assets.ledger.pending import Scope
from assets.ledger.session import Session
from assets.pipeline.checking import check_months
from assets.pipeline.computing import compute_months
from assets.pipeline.intake import record_files
from assets.pipeline.posting import post_months
from assets.pipeline.reading import read_files, unread_files
from assets.pipeline.staging import stage_models

STEPS = {
    "read": lambda session: read_files(session, unread_files(session)),
    "record": record_files,
    "stage": stage_models,
    "check": check_months,
    "compute": lambda session: compute_months(session, "cpm", ["2016-01", "2016-02"]),
    "post": lambda session: post_months(session, "cpm", Scope()),
}


def take(desk, *names, token="one run"):
    """Each step gets a session of its own, as it would in a process of its own."""
    for name in names:
        STEPS[name](Session(desk.workspace, "test", desk.said.append, token))
