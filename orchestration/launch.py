"""Where the `capsettle` command starts. A command that only reads spends most of its time on imports."""

import sys

from orchestration import collect_garbage_rarely
from orchestration.allocators import keep_freed_memory
from validations.stack import roomy


@roomy
def main() -> None:
    collect_garbage_rarely()
    keep_freed_memory()
    # A thread that comes back from Polars or DuckDB waits this long for one that is running Python. 5 ms is usual.
    sys.setswitchinterval(0.0003)
    from assets.database import engine_starting

    with engine_starting():
        from orchestration import cli
    cli.main()
