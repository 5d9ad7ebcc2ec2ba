"""Where the `capsettle` command starts. A command that only reads spends most of its time on imports."""

from assets.process import tune
from validations.stack import roomy


@roomy
def main() -> None:
    tune()
    from assets.database import engine_starting

    with engine_starting():
        from capsettle import cli
    cli.main()
