"""Whose books these are, from `[books]` and `[counterparties]` in `capsettle.toml`."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any

import polars as pl

from assets.errors import UserError
from assets.ledger.ledger import Ledger
from assets.toml import load_toml
from assets.workspace import Workspace
from validations.declare import PROGRAMS
from validations.ids import nearest

# The charge of a line that an aggregator owes to one of its customers, who is the line's party.
CUSTOMER_SHARE = "customer_share"


@dataclass(frozen=True)
class Counterparty:
    name: str = ""
    dispute_days: int | None = None
    we_invoice: bool = False

    def deadline(self, dated: date) -> date | None:
        """Return the last day to dispute a statement. Holidays count as business days, so it is never too late."""
        if self.dispute_days is None:
            return None
        return pl.select(pl.lit(dated).dt.add_business_days(self.dispute_days, roll="backward")).item()


def name_key(name: str) -> str:
    """Return the form in which two names match though their case or spacing differs."""
    return " ".join(name.casefold().split())


@dataclass(frozen=True)
class Sides:
    """With no `ours`, the books are those of the one who issues every invoice."""

    ours: tuple[str, ...] = ()
    counterparties: dict[str, Counterparty] = field(default_factory=dict)

    def is_ours(self, party: str) -> bool:
        return name_key(party) in map(name_key, self.ours)

    def counterparty(self, program: str) -> Counterparty:
        return self.counterparties.get(program, Counterparty())

    def invoiced(self, lines: pl.DataFrame) -> pl.DataFrame:
        """Keep the lines of each month's parties that get an invoice from these books. `old` is what was billed."""
        if not self.ours:
            return lines
        is_ours = pl.col("party").is_in([party for party in lines["party"].unique() if self.is_ours(party)])
        is_share, month = pl.col("charge") == CUSTOMER_SHARE, ["month", "program"]
        # A share is another aggregator's if its load, or the whole month, has lines of others and none of ours.
        is_others = pl.any_horizontal(
            (~is_ours & ~is_share).any().over(group) & ~is_ours.any().over(group)
            for group in (month, [*month, "subject"])
        )
        lines = lines.with_columns(is_customer=is_share & (~is_others | (pl.col("old") != 0)))
        invoicing = [program for program, other in self.counterparties.items() if other.we_invoice]
        is_customer = pl.col("is_customer").any().over("month", "program", "party")
        return lines.filter(pl.when(is_ours).then(pl.col("program").is_in(invoicing)).otherwise(is_customer)).drop(
            "is_customer"
        )


def unknown_key(key: str, where: str, known: tuple[str, ...]) -> str:
    near = nearest(key, known)
    return f"{where} has no setting {key!r}; " + (f"did you mean {near}" if near else f"it has {', '.join(known)}")


def checked_table(value: Any, where: str, known: tuple[str, ...]) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{where} must be a heading with settings under it, not a single value")
    for key in value:
        if key not in known:
            raise ValueError(unknown_key(key, where, known))
    return value


def parse_sides(document: dict[str, Any]) -> Sides:
    """Raise `ValueError` for a setting that cannot be right."""
    ours = checked_table(document.get("books", {}), "[books]", ("ours",)).get("ours", [])
    ours = [ours] if isinstance(ours, str) else ours
    if not isinstance(ours, list) or not all(isinstance(name, str) and name.strip() for name in ours):
        raise ValueError('[books] ours must be a list of names in quotes, like ["Example Power"]')
    counterparties = {}
    for program, given in checked_table(document.get("counterparties", {}), "[counterparties]", PROGRAMS).items():
        where = f"[counterparties.{program}]"
        other = Counterparty(**checked_table(given, where, ("name", "dispute_days", "we_invoice")))
        if not isinstance(other.name, str):
            raise ValueError(f"{where} name must be text in quotes")
        if other.dispute_days is not None and not (type(other.dispute_days) is int and 1 <= other.dispute_days <= 1000):
            raise ValueError(f"{where} dispute_days must be a whole number from 1 to 1000, without quotes")
        if type(other.we_invoice) is not bool:
            raise ValueError(f"{where} we_invoice must be true or false, without quotes")
        if other.we_invoice and not (ours and other.name.strip()):
            raise ValueError(f"{where} we_invoice needs a name to invoice, and our parties under [books] ours")
        counterparties[program] = other
    return Sides(tuple(ours), counterparties)


def sides_shown(workspace: Workspace) -> Sides:
    """Return the sides for a listing, which faulty settings must not stop. Whatever makes an entry refuses them."""
    try:
        return parse_sides(load_toml(workspace.settings.read_bytes(), ""))
    except (OSError, UserError, ValueError):
        return Sides()


def unknown_parties(ledger: Ledger, sides: Sides) -> list[str]:
    """Name each party under `ours` that has no line in any settled month."""
    parties = ledger.unsorted_lines(list(ledger.current().values()) if sides.ours else [])["party"].unique().to_list()
    known = set(map(name_key, parties))
    return [
        f"[books] ours in capsettle.toml names {name!r}, which has no line in any month."
        + (f" Did you mean {near}?" if (near := nearest(name, parties)) else "")
        for name in sides.ours
        if parties and name_key(name) not in known
    ]
