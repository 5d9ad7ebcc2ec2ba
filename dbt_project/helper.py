"""Runs dbt as a process of its own, which `assets.warehouse.dbt_ahead` starts.

It answers each line of JSON on standard input with one on standard output. When its input ends it stops at once, even
in the middle of a build.
"""

import gc
import json
import sys
from pathlib import Path
from typing import Any

from filelock import FileLock

from dbt_project import prebuilt
from dbt_project.runner import nodes_run, run_dbt, warm_up
from validations.helper import listening


def _answer(parsed: Any, arguments: list[str], warehouse: str, target: str, logs: str, lock: str) -> dict[str, Any]:
    try:
        with FileLock(lock):
            return {"ran": nodes_run(run_dbt(arguments, Path(warehouse), Path(target), Path(logs), parsed))}
    except Exception as error:
        return {"error": str(error)}


def main() -> None:
    gc.disable()  # It lives for one build.
    answers, sys.stdout = sys.stdout, sys.stderr
    requests = listening()
    parsed = prebuilt.load()
    if requests.empty():
        warm_up(parsed, Path(sys.argv[1]))
    while True:
        print(json.dumps(_answer(parsed, **json.loads(requests.get()))), file=answers, flush=True)


if __name__ == "__main__":
    main()
