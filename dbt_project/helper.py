"""The process in which dbt runs. `assets.warehouse.dbt` starts it.

It answers each line of JSON on standard input with one on standard output. When its input ends it stops at once, even
in the middle of a build, so that it never outlives a run that was killed.
"""

import json
import sys
from pathlib import Path
from typing import Any

from filelock import FileLock

from dbt_project import prebuilt
from dbt_project.runner import run_dbt
from validations.helper import listening


class _Project:
    """The dbt project, parsed at most once."""

    def __init__(self) -> None:
        self._parsed = prebuilt.load()

    def answer(self, nodes: list[str], warehouse: str, target: str, logs: str, lock: str) -> dict[str, Any]:
        """Build and test these nodes. With none, give the project's graph."""
        places = Path(warehouse), Path(target), Path(logs)
        self._parsed = self._parsed or run_dbt(["parse"], *places)
        if not nodes:
            return {"graph": prebuilt.graph_text(self._parsed).decode()}
        with FileLock(lock):
            built = run_dbt(["build", "--indirect-selection", "empty", "--select", *nodes], *places, self._parsed)
        return {"ran": [(r.node.name, str(r.status), r.execution_time, r.message or "") for r in built.results]}


def main() -> None:
    answers, sys.stdout = sys.stdout, sys.stderr
    requests = listening()
    import dbt.cli.main  # noqa: F401 - It takes seconds, and the parent has other work to do first.

    project = _Project()
    while True:
        request = json.loads(requests.get())
        try:
            answer = project.answer(**request)
        except Exception as error:
            answer = {"error": str(error)}
        print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    main()
