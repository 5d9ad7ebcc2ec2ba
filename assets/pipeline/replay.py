"""Computes months again as of any run, in a warehouse of its own, so that nothing but the archive is trusted."""

from pathlib import Path

import polars as pl

from assets.determinants.sheet import Sheet
from assets.determinants.store import SheetStore
from assets.ingest.read import read_file
from assets.ledger import records, supplied
from assets.ledger.ledger import Ledger, Standing
from assets.ledger.posting import posted_lines
from assets.pipeline.intake import reload_missing
from assets.pipeline.parts import in_parts
from assets.pipeline.staging import models_to_settle, programs_in_use
from assets.programs.common.program import Held
from assets.programs.registry import PROGRAMS, earlier_months, months_of
from assets.warehouse.inputs import inputs_of
from assets.warehouse.raw import Warehouse
from assets.warehouse.staging import build_models, put_in_force, require_success


class Replay:
    def __init__(self, ledger: Ledger, folder: Path) -> None:
        self._ledger, self._folder, self._run = ledger, folder, 0
        self._store = SheetStore(folder / "determinants", below=ledger.workspace.determinants)
        self._warehouse = Warehouse(folder / ledger.workspace.warehouse.name)

    def close(self) -> None:
        self._warehouse.close()

    def go_to(self, run: int) -> bool:
        """Put in force the files of that run. Returns whether it had been at another."""
        if run == self._run:
            return False
        self._run, self._then = run, self._ledger.as_of(run)
        self._is_staged = False
        # For each program and month, the digest of its sheet, or why it is held.
        self._computed: dict[tuple[str, str], str | Held] = {}
        return True

    def _stage(self) -> None:
        if self._is_staged:
            return
        then, in_use = self._then, self._then.in_use()
        reload_missing(then, self._warehouse, in_use)
        self._programs = programs_in_use(then, self._warehouse)
        models = {model for program in self._programs for model in models_to_settle(then, program)}
        files = [*self._stand_ins(in_use), *in_use]
        put_in_force(then.workspace, self._warehouse, files)
        require_success(build_models(then.workspace, self._warehouse, files, models), then.workspace)
        self._inputs, self._is_staged = inputs_of(then, self._warehouse, None, self._store), True

    def _stand_ins(self, in_use: list[Standing]) -> list[Standing]:
        """Format 1 archived no built-in files, so for its runs today's stand in."""
        found, names = [], {standing.file.name for standing in in_use}
        for file_id, supply in enumerate(supplied.SUPPLIES):
            if supply in supplied.wanted(in_use) and supply.name not in names:
                (path := self._folder / "supplied.csv").write_bytes(supply.text().encode())
                tables = read_file(path, supply.name).tables
                if file_id not in self._warehouse.loaded():
                    self._warehouse.load(file_id, tables)
                file = records.File(file_id, supply.name, "", None, list(tables), 0, "", True, [])
                found.append(Standing(file, records.TAKEN, 0))
        return found

    def months(self, program: str) -> list[str]:
        self._stage()
        posted = {month for month, _ in self._then.current(program)}
        return sorted(months_of(PROGRAMS[program], self._inputs) | posted) if program in self._programs else []

    def _sheet(self, program: str, month: str) -> Sheet:
        self._stage()
        if (program, month) not in self._computed:
            try:
                earlier = {m: self._sheet(program, m) for m in earlier_months(program, month, self.months(program))}
                sheet = in_parts(PROGRAMS[program], self._inputs, self._store, month, earlier)
                self._computed[program, month] = self._store.save(sheet)
            except Held as hold:
                self._computed[program, month] = hold
        found = self._computed[program, month]
        if isinstance(found, Held):
            raise found
        return self._store.open(found)

    def lines(self, program: str, month: str) -> pl.DataFrame | str:
        """The month's lines, or why it would be held."""
        try:
            return posted_lines(self._sheet(program, month))
        except Held as hold:
            return str(hold)

    def agrees_with(self, version: records.Version) -> bool:
        """Whether every determinant is as the version stored it."""
        again = self._sheet(version.program, version.month)
        return self._store.same(self._ledger.sheet(version), again, self._ledger.file_name)
