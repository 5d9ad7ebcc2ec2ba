"""Computes one program of a large run in a process of its own, beside the others.

Months that build on each other are mostly Python's work, so on a thread they and the other programs would keep waiting
for Python's lock. The process leaves only outcomes, and whatever it did not finish is computed here.
"""

import json
import sys
from contextlib import suppress

from assets.ledger.session import Session
from assets.pipeline.computing import compute_months
from assets.process import tune
from assets.programs.registry import PROGRAMS
from assets.threads import THREADS
from assets.workspace import Workspace
from validations.helper import Helper, HelperError, listening
from validations.stack import running

# With a smaller warehouse or fewer months, the process takes longer to start than it saves.
_WAREHOUSE_BYTES = 100 * 2**20
_MONTHS = 3


def chosen(workspace: Workspace, due: dict[str, list[str]]) -> list[str]:
    """The one program that is worth a process, if any is."""
    if THREADS < 2 or len(due) < 2 or workspace != workspace.real:
        return []
    long = [name for name, months in due.items() if PROGRAMS[name].cumulative and len(months) >= _MONTHS]
    return long[:1] if long and workspace.warehouse.stat().st_size >= _WAREHOUSE_BYTES else []


def compute(session: Session, program: str, months: list[str]) -> None:
    """As `compute_months`. A fault that stops the other process is met again here, where it can be reported."""
    helper = Helper(running(__name__, str(session.workspace.root), program, *months), patience_seconds=None)
    try:
        while message := _next_message(helper):
            session.say(message)
    finally:
        helper.stop()
    compute_months(session, program, months)


def _next_message(helper: Helper) -> str | None:
    with suppress(HelperError, OSError):
        return helper.ask({})["message"]
    return None


def main() -> None:
    tune()
    answers, sys.stdout = sys.stdout, sys.stderr
    (asked := listening()).get()

    def say(message: str | None) -> None:
        print(json.dumps({"message": message}), file=answers, flush=True)
        # It works only while it is being waited for. If it ended between two questions, it would be started again.
        asked.get()

    root, program, *months = sys.argv[1:]
    compute_months(Session(Workspace.at(root), "", say), program, months)
    say(None)


if __name__ == "__main__":
    main()
