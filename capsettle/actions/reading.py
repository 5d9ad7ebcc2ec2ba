"""The methods that read the settled months, and how their lines came about."""

from typing import TYPE_CHECKING, Any

import polars as pl

from assets.ingest.inbox import scan
from assets.ledger.balances import issued_lines
from assets.ledger.pending import waiting_files
from assets.reports import status
from assets.reports.lookup import not_found
from capsettle import results
from capsettle.actions.base import Base
from capsettle.arguments import checked_month, checked_program, chosen

if TYPE_CHECKING:
    from assets.determinants.lineage import Node
    from assets.reports.explain.view import View


class Reading(Base):
    def status(self, month: str | None = None, program: str | None = None) -> pl.DataFrame:
        """Each program and month: settled, stale or held, and why; and what is billed and left to bill."""
        (month, program), ledger = chosen(month, program), self.ledger()
        found = status.month_statuses(ledger, waiting_files(ledger, scan(self.workspace)), sides=True)
        for refusal in ledger.refusals:
            self._say(f"{refusal.name} is refused: {'; '.join(refusal.problems)}")
        return results.frame(
            (s for s in found if month in (None, s.month) and program in (None, s.program)), results.STATUS
        )

    def lines(
        self,
        month: str | None = None,
        program: str | None = None,
        party: str | None = None,
        *,
        as_of: int | None = None,
        issued: bool = False,
    ) -> pl.DataFrame:
        """The statement lines, or with `issued` those last issued. A positive amount is paid to the party."""
        (month, program), ledger = chosen(month, program), self.ledger(as_of)
        if issued:
            found = issued_lines(ledger, month, program)
        else:
            found = ledger.lines(list(ledger.current(program, month).values()))
            self._flag_unsettled(ledger, month, program)
        if party is not None and found.height and party not in found["party"]:
            self._say(str(not_found("party", party, found["party"], "in these lines")))
        return found if party is None else found.filter(party=party)

    def history(self) -> list[dict[str, Any]]:
        """The runs, with the files that each took in and the versions that it posted."""
        return status.history(self.ledger())

    def lineage(
        self, month: str, program: str, subject: str, charge: str, party: str | None = None, *, as_of: int | None = None
    ) -> tuple["Node", "View", dict[str, Any]]:
        """A line's top step, the view in which to show it, and the line's party, version, run and state."""
        from assets.reports.explain.line import explained

        month, program, ledger = checked_month(month), checked_program(program), self.ledger(as_of)
        found = explained(ledger, month, program, subject, charge, party)
        self._flag_unsettled(ledger, month, program)
        return found

    def explain(
        self,
        month: str,
        program: str,
        subject: str,
        charge: str,
        party: str | None = None,
        *,
        as_of: int | None = None,
        depth: int | None = None,
    ) -> dict[str, Any]:
        """How a line came about, as the tree that `explain --format json` prints."""
        from assets.reports.explain.tree import TreeWriter

        node, view, line = self.lineage(month, program, subject, charge, party, as_of=as_of)
        return TreeWriter(view).tree(node, depth) | {"line": line}

    def uses(
        self,
        file: str,
        row: int | None = None,
        *,
        part: str | None = None,
        month: str | None = None,
        program: str | None = None,
        as_of: int | None = None,
    ) -> pl.DataFrame:
        """The lines that depend on a file, or on one row of it. `part` names a sheet, or a member of an archive."""
        from assets.pipeline.withdrawal import find_file
        from assets.reports.explain.uses import lines_using, part_meant

        ledger = self.ledger(as_of)
        taken = find_file(ledger, file).file
        part = part_meant(ledger, taken, row, part)
        found = lines_using(ledger, taken, row, *chosen(month, program), part)
        where = ", ".join(filter(None, [taken.name, part, f"row {row}" if row else None]))
        self._say(f"{found.height:,} line(s) depend on {where}.")
        return found
