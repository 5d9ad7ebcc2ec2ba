"""The methods that write statements and evidence packs, and verify them or the books."""

import hashlib
from pathlib import Path
from typing import TYPE_CHECKING

from assets.database import machine_faults
from assets.errors import UsageError
from capsettle.actions.base import Base, FilePath
from capsettle.arguments import checked_month, checked_program, chosen

if TYPE_CHECKING:
    from assets.reports.evidence.verify_pack import Verdict


class Evidence(Base):
    def write_statements(
        self,
        month: str | None = None,
        program: str | None = None,
        party: str | None = None,
        *,
        as_of: int | None = None,
    ) -> tuple[int, Path]:
        """As `report`, but also return how many statements were written."""
        from assets.reports.statements.publish import publish

        (month, program), ledger = chosen(month, program), self.ledger(as_of)
        out = self.workspace.out / f"run-{as_of}" if as_of else self.workspace.out
        with self._working() as progress:
            count = publish(ledger, progress, program, month, party, out=out)
        self._flag_unsettled(ledger, month, program)
        return count, out / "index.html"

    def report(
        self,
        month: str | None = None,
        program: str | None = None,
        party: str | None = None,
        *,
        as_of: int | None = None,
    ) -> Path:
        """Write each party's statements. Returns the path of their index."""
        return self.write_statements(month, program, party, as_of=as_of)[1]

    def dispute(
        self,
        month: str,
        program: str,
        subject: str,
        party: str | None = None,
        *,
        as_of: int | None = None,
        output: FilePath | None = None,
    ) -> Path:
        """Write an evidence pack for one subject's lines. Returns its path."""
        from assets.reports.evidence.pack import save_pack

        month, program, ledger = checked_month(month), checked_program(program), self.ledger(as_of)
        self._flag_unsettled(ledger, month, program)
        with machine_faults():
            pack, path = save_pack(ledger, month, program, subject, party, Path(output) if output else None)
        self._say(f"Wrote the evidence for {pack.party}, with SHA-256 {hashlib.sha256(pack.data).hexdigest()}.")
        return path

    def verify(
        self,
        pack: FilePath | None = None,
        *,
        month: str | None = None,
        program: str | None = None,
        files: FilePath | None = None,
    ) -> "Verdict":
        """Recompute the ledger, or a pack. All is well if the result has no `problems`, and nothing `unchecked`."""
        from assets.pipeline.verify_workspace import verify_workspace
        from capsettle.actions.pack_check import check_pack

        month, program = chosen(month, program)
        if pack:
            with machine_faults():
                return check_pack(Path(pack), Path(files) if files else None)
        if files:
            raise UsageError("`files` is for checking a pack, so name one.")
        with self._working() as progress:
            return verify_workspace(self.workspace, progress, program, month)
