"""Works out the dollars that each of a mapping's unconfirmed suggestions would explain away in a statement."""

from collections import defaultdict
from dataclasses import replace
from decimal import Decimal

import polars as pl

from assets.reports.counterparty.comparison import in_our_names
from assets.reports.counterparty.mapping import COLUMN_OF, Mapping, Suggestion, folded
from assets.text import money


def _dollars(amounts: list[Decimal]) -> str:
    """Payments and charges may cancel, so their size without signs is given too."""
    net, gross = abs(sum(amounts, Decimal(0))), sum(map(abs, amounts), Decimal(0))
    return money(net) + f" net ({money(gross)} line by line)" * (net != gross)


def waiting_suggestions(mapping: Mapping, theirs: pl.DataFrame, ours: pl.DataFrame) -> dict[int, Suggestion]:
    """The unconfirmed suggestions that bear on these rows of theirs, by their numbers, with the dollars at stake."""
    if all(one.confirmed for one in mapping.suggestions):
        return {}
    amounts: dict[tuple[str, str], list[Decimal]] = defaultdict(list)
    for section, column in COLUMN_OF.items():
        for name, own in theirs.drop_nulls(column).group_by(column).agg("amount").rows():
            amounts[section, folded(name)] += own
    lines, found = in_our_names(theirs, ours, mapping.applied()), {}
    for column in ("program", "party"):
        named = ours.join(lines, on=column, how="semi")
        ours = named if named.height else ours
    for number, one in enumerate(mapping.suggestions, 1):
        if one.section == "signs":
            turned = amounts["charges", folded(one.theirs)] if one.theirs else theirs["amount"].to_list()
            at_stake = [2 * amount for amount in turned]
        elif one.section == "values":
            at_stake = ours.filter(pl.col(one.theirs) != one.ours)["amount"].to_list()
        else:
            at_stake = amounts[one.section, folded(one.theirs)]
        if at_stake and not one.confirmed:
            found[number] = replace(one, explains=_dollars(at_stake))
    return found
