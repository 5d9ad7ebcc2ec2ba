"""What one party's statement for one program and month says. It holds nothing of any other party's."""

from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

import polars as pl

from assets.determinants.caveats import Caveats
from assets.determinants.lineage import Lineage, Node
from assets.ledger.balances import issued_lines, lines_of, standing_invoices
from assets.ledger.ledger import Ledger
from assets.ledger.pending import month_states
from assets.ledger.records import INITIAL, Invoice, Run, Version
from assets.programs.common.presentation.party_lines import PartyLines
from assets.reports.differences import changed_lines
from assets.reports.explain.outline import Options, Outliner, Step
from assets.reports.explain.view import View

# A page's drill-downs share this many steps, so that a large portfolio's page is quick to write and to open.
_PAGE_STEPS, _LINE_STEPS = 6000, (6, 400)


@dataclass(frozen=True)
class Billing:
    """How a statement stands against what its party has been billed."""

    # The invoice that bills just these lines. None if something is left to bill.
    invoice: Invoice | None
    # The invoices before that, and the total that they come to without interest.
    earlier: list[Invoice]
    billed: Decimal
    net: Decimal


@dataclass
class Statement(PartyLines):
    """A party's lines, with what the ledger knows of them: their version, changes, warnings and invoices."""

    version: Version
    run: Run
    # Since what was billed before, or if the month has not been issued, since the version before. None if neither.
    changes: pl.DataFrame | None
    state: str
    warnings: list[str]
    view: View
    # None until the month is issued.
    billing: Billing | None = None
    _caveats: Caveats = field(default_factory=Caveats)

    @property
    def net(self) -> Decimal:
        """What the statement leads with."""
        return self.billing.net if self.billing else self.total

    @property
    def changes_from(self) -> str:
        return "what was billed" if self.billing else f"version {self.version.version - 1}"

    @cached_property
    def _tops(self) -> dict[tuple[str, str], Node]:
        """Each line's own step."""
        lines = self.lines.select("subject", "charge").rows()
        return {line: node for line in lines if (node := self.lineage.line(self.party, *line))}

    @cached_property
    def outlines(self) -> dict[tuple[str, str], Step]:
        budget = min(max(_PAGE_STEPS // max(self.lines.height, 1), _LINE_STEPS[0]), _LINE_STEPS[1])
        outliner = Outliner(self.view, Options(budget))
        return {line: outliner.outline(node) for line, node in self._tops.items()}

    @cached_property
    def caveats(self) -> list[str]:
        """Every reading and unconfirmed rule that the lines rest on."""
        return self._caveats.below(self._tops.values(), self.view.sight.is_foreign)


class MonthOfProgram:
    def __init__(self, ledger: Ledger, version: Version) -> None:
        self._ledger, self.version = ledger, version
        self._lineage = Lineage(ledger.sheet(version))
        # Charges stand in the order in which the rules declare them, which is the tariff's.
        order = pl.Enum(list(dict.fromkeys(name for _, charges in self._lineage.sheet.charges() for name in charges)))
        self._lines = ledger.lines([version]).sort("party", "subject", pl.col("charge").cast(order))
        previous = [v for v in ledger.versions if v[:2] == version[:2] and v.version == version.version - 1]
        self._changes = changed_lines(ledger.lines(previous), self._lines) if previous else None
        self._state = month_states(ledger)[version.month, version.program].state
        self._findings = ledger.findings_for(version.program, version.month)
        self._caveats = Caveats()
        standing = standing_invoices(ledger, version.month, version.program)
        self._invoices = {party: invoices for (_, _, party), invoices in standing.items()}
        self._unbilled = changed_lines(issued_lines(ledger, version.month, version.program), self._lines)
        before = ((*account, invoices[-2].version) for account, invoices in standing.items() if invoices[1:])
        self._last_billed = changed_lines(lines_of(ledger, before), self._lines)

    def parties(self) -> list[str]:
        """Also those whose lines are all 0.00, or have just gone."""
        gone = [] if self._changes is None else self._changes["party"].to_list()
        return sorted({*self._lineage.sheet.lines()["party"], *gone, *self._invoices})

    def _billing(self, party: str) -> tuple[Billing, pl.DataFrame | None]:
        """Also returns the lines that differ from those billed before."""
        invoices, is_theirs = self._invoices.get(party, []), pl.col("party") == party
        if invoices and party not in self._unbilled["party"]:
            *earlier, last = invoices
            changes = None if last.kind == INITIAL else self._last_billed
            return Billing(last, earlier, last.previously_billed, last.net), changes
        billed = invoices[-1].total if invoices else Decimal("0.00")
        net = Decimal(self._lines.filter(is_theirs)["amount"].sum()) - billed
        return Billing(None, invoices, billed, net), self._unbilled if invoices else None

    def statement(self, party: str, subject: str | None = None) -> Statement:
        theirs = (pl.col("party") == party) & (pl.col("subject") == subject if subject else True)
        sheet = self._lineage.sheet
        warnings = [notice.text for notice in sheet.warnings if notice.party in ("", party) and not notice.is_private]
        warnings += [finding.notice for finding in self._findings if finding.party == party]
        # No invoice bills just one subject's lines.
        billing, changes = self._billing(party) if self._invoices and not subject else (None, self._changes)
        return Statement(
            self.version.program,
            self.version.month,
            party,
            self._lines.filter(theirs),
            self._lineage,
            self.version,
            self._ledger.runs[self.version.run - 1],
            None if changes is None else changes.filter(theirs),
            self._state,
            list(dict.fromkeys(warnings)),
            View(self._ledger.file, sheet.time_zone, party),
            billing,
            self._caveats,
        )
