"""Where the `capsettle` command starts. A command that only reads spends most of its time on imports."""

from orchestration import collect_garbage_rarely


def main() -> None:
    collect_garbage_rarely()
    from assets.database import engine_starting

    with engine_starting():
        from orchestration import cli
    cli.main()
