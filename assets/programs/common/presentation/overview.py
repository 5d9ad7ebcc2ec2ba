"""What a program adds to a statement in words. It declares `overview` and `notes` in its own `overview.py`."""

from typing import NamedTuple

from assets.programs.common.parts import declared
from assets.programs.common.presentation.party_lines import PartyLines


class Overview(NamedTuple):
    """The opening of a statement for a reader who does not know the tariff. Its charts then come before its lines."""

    heading: str
    html: str


def overview_of(statement: PartyLines) -> Overview | None:
    return declared(statement.program, "overview", "overview", lambda _: None)(statement)


def notes_of(statement: PartyLines) -> list[str]:
    """Return the sentences that the party should read, though nothing is in doubt."""
    return list(declared(statement.program, "overview", "notes", lambda _: ())(statement))
