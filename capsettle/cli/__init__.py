"""The `capsettle` command. Each command imports what it needs when it runs, so that reading stays quick."""

import os
import sys

import click

from assets.errors import UsageError, UserError
from assets.version import VERSION
from capsettle.cli import (
    calculators,
    closing,
    comparing,
    evidence,
    explaining,
    reading,
    reviewing,
    running,
    setup,
    shadow,
)
from capsettle.cli.output import say
from validations.programs import PROFILES, PROGRAMS_DIR

_INTERRUPTED = 130
_WITH_COMMANDS = [name for name in PROFILES if (PROGRAMS_DIR / name / "commands.py").exists()]
# The core's commands, as `--help` groups them.
_JOBS = {
    "Start": "demo init add check serve",
    "Settle": "run status lines estimate report ui worker",
    "Correct": "withdraw cancel restore history diff",
    "Close the books": "review accept issue invoices void journal aging lock",
    "Keep a participant's books": "accrue receive statements claim claims",
    "Defend a figure": "explain uses reconcile dispute verify",
    "Calculators and reports of each program": " ".join(_WITH_COMMANDS),
}


class _Commands(click.Group):
    """Looks among the programs' commands only for a name that is not the core's, since that imports the programs."""

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return self.commands.get(cmd_name) or calculators.program_commands().get(cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for job, names in _JOBS.items():
            with formatter.section(job):
                formatter.write_dl([(n.ljust(width), self.commands[n].get_short_help_str(200)) for n in names.split()])


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, prog_name="capsettle")
@click.option("--workspace", metavar="DIR", help="The workspace; else CAPSETTLE_HOME, else the current folder.")
@click.pass_context
def cli(context: click.Context, workspace: str | None) -> None:
    """Settles electricity capacity contracts. Start with `capsettle demo`."""
    context.obj = workspace


for _module in (setup, running, reading, reviewing, closing, shadow, explaining, comparing, evidence):
    for _command in _module.COMMANDS:
        cli.add_command(_command)
for _program in _WITH_COMMANDS:
    cli.add_command(calculators.ProgramGroup(_program))


def run(arguments: list[str] | None = None) -> int:
    """Returns the exit status: 0 done; 1 refused, held or different; 2 wrong usage."""
    from assets.database import machine_faults

    try:
        with machine_faults():
            return cli.main(arguments, prog_name="capsettle", standalone_mode=False) or 0
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort:
        say("Stopped. Nothing that was posted is lost.")
        return _INTERRUPTED
    except UserError as error:
        say(str(error))
        return 2 if isinstance(error, UsageError) else 1


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="replace")
    os.environ.setdefault("DAGSTER_DISABLE_TELEMETRY", "1")
    sys.exit(run())
