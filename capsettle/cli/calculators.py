"""The programs' own commands: tariff calculations that post nothing, with the same lineage as a line."""

from datetime import date
from decimal import Decimal
from functools import cache
from typing import TYPE_CHECKING, Any

import click

from assets.ledger.ledger import Ledger
from assets.workspace import Workspace
from capsettle.cli import options
from capsettle.cli.explaining import depth_option, print_lineage
from capsettle.cli.output import print_json, print_records, print_rows, say
from validations.programs import PROFILES

if TYPE_CHECKING:
    from assets.determinants.lineage import Node
    from assets.determinants.sheet import Sheet
    from assets.programs.common.calculator import Calculator


def _print_results(calculator: "Calculator", sheet: "Sheet", form: str) -> None:
    from assets.determinants.wording import show
    from assets.reports.calculated import RESULT, result_table

    table, declared = result_table(calculator, sheet), calculator.rules.tables[RESULT].determinants

    def cell(name: str, value: Any) -> Any:
        if isinstance(value, float):
            is_money = name in declared and declared[name].formula.startswith("cents(")
            decimals = calculator.decimals if form == "table" else 6
            return Decimal(f"{value:.2f}") if is_money else round(value, decimals) + 0
        return show(value, sheet.time_zone) if isinstance(value, date) else value

    rows = [[cell(name, value) for name, value in row.items()] for row in table.iter_rows(named=True)]
    units = {name: declared[name].unit for name in table.columns if name in declared and form == "table"}
    headers = [
        f"{name.removesuffix(f'_{unit.lower()}')}, {unit}" if (unit := units.get(name)) else name
        for name in table.columns
    ]
    if not rows:
        say("The inbox has nothing for those dates.")
    if form == "table" and calculator.is_wide:
        print_records(headers, rows)
    elif rows or form != "table":
        print_rows(form, headers, rows)


def _print_lineage(calculator: "Calculator", sheet: "Sheet", ledger: Ledger, depth: int | None, form: str) -> None:
    from assets.determinants.lineage import Lineage
    from assets.reports.calculated import RESULT
    from assets.reports.explain.tree import TreeWriter
    from assets.reports.explain.view import View

    table, rows = calculator.rules.tables[RESULT], sheet.frames[RESULT].to_dicts() if RESULT in sheet.frames else []
    lineage, view = Lineage(sheet), View(ledger.file, sheet.time_zone)
    # One subject's hours that have the same value are explained once.
    distinct: dict[tuple[Any, ...], Node] = {}
    for row in rows:
        subject = [row[name] for name in table.key if name != "hour"]
        for name in (name for name in calculator.results if name in table.determinants and row[name] is not None):
            distinct.setdefault((*subject, name, row[name]), lineage.node(RESULT, row, name))
    if form == "json":
        print_json([TreeWriter(view).tree(node, depth) for node in distinct.values()])
    for node in distinct.values() if form != "json" else ():
        click.secho(f"\n{view.describe(node.about)}", bold=True, err=form == "csv")
        print_lineage(node, view, form, depth)


def _command(program: str, calculator: "Calculator") -> click.Command:
    @options.output_format
    @options.workspace()
    def command(
        workspace: Workspace, form: str, explained: bool = False, depth: int | None = None, **arguments: Any
    ) -> None:
        with options.books(workspace).calculation(program, calculator, **arguments) as (sheet, ledger):
            if explained:
                _print_lineage(calculator, sheet, ledger, depth, form)
            else:
                _print_results(calculator, sheet, form)

    if any(name in calculator.rules.tables["result"].determinants for name in calculator.results):
        about = "Show how each figure came about, down to file and row."
        command = click.option("--explain", "explained", is_flag=True, help=about)(depth_option(command))
    return click.command(calculator.name, help=calculator.help, params=list(calculator.parameters))(command)


class ProgramGroup(click.Group):
    """A program's commands. The program is imported only once one of them is asked for."""

    def __init__(self, program: str) -> None:
        super().__init__(program, help=f"{PROFILES[program].title}: its calculators and reports. They post nothing.")
        self.short_help, self._program = PROFILES[program].title, program

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_commands_of(self._program))

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return _commands_of(self._program).get(cmd_name)


@cache
def _commands_of(program: str) -> dict[str, click.Command]:
    from assets.programs.common.calculator import calculators_of

    return {calculator.name: _command(program, calculator) for calculator in calculators_of(program)}


@cache
def program_commands() -> dict[str, click.Command]:
    """Those that are also run without their program's name. Asking for them imports every program."""
    from assets.programs.common.calculator import calculators_of

    return {c.name: _commands_of(name)[c.name] for name in PROFILES for c in calculators_of(name) if c.is_top_level}
