"""Guesses a `layout.toml` for a table in an unknown layout. It is only ever shown: a person adopts it, or does not."""

import difflib
import json
import re
from dataclasses import dataclass, field

from assets.ingest.files.grid import Grid, plain
from assets.ingest.headers import accepted_columns, missing_columns
from assets.ingest.layout import Layout
from assets.ingest.profile import DATE, INSTANT, NUMBER, TEXT, TIME, Seen, columns_seen, minutes_apart
from assets.ingest.publishers.locations import dataset_of
from assets.ingest.publishers.meanings import meaning_of
from assets.ingest.stated import words
from assets.ingest.stated.units import named_units
from assets.ingest.wide import label_of
from validations.datasets import DATASETS
from validations.datasets.common import METER_UNITS
from validations.declare import Column, Dataset

_FITS = {"number": NUMBER, "integer": NUMBER, "date": DATE, "instant": INSTANT}
_HINTS = {
    "price": "price|lmp|prc|value",
    "location": "location|node|zone|hub",
    "index": "index|series|hub|point",
    "meter_id": r"meter|recorder|agreement|site|service|account|point|channel|\bid\b",
}
_ENERGY = "power|demand|load|energy|usage|value|reading"
_MONEY = r"cost|charge|\$|€|£|price|dollar|usd|\brate\b|\bbill\b"
_FUEL = r"(?i)gas|oil|fuel|price|hub|gate|diesel|henry|btu"
_UNIT_WORDS = {"id", "mw", "mwh", "at", "on"}


@dataclass
class Proposal:
    dataset: Dataset
    # For each section, each key's value, and why it needs a second look.
    sections: dict[str, dict[str, tuple[object, str]]] = field(default_factory=dict)

    def set(self, section: str, key: str, value: object, doubt: str = "") -> None:
        self.sections.setdefault(section, {})[key] = value, doubt

    @property
    def given(self) -> list[str]:
        spread = [str(value) for key, (value, _) in self.sections.get("wide", {}).items() if key != "columns"]
        return [*self.sections.get("columns", {}), *self.sections.get("values", {}), *spread]

    def toml(self) -> str:
        lines = []
        for section in sorted(self.sections, key=["columns", "subtract", "wide", "values", "format"].index):
            settings = [
                f"{key} = {json.dumps(value, ensure_ascii=False)}" + f"  # {doubt}" * bool(doubt)
                for key, (value, doubt) in self.sections[section].items()
                if section != "columns" or plain(str(value)) != plain(key)
            ]
            lines += [f"[{section}]", *settings] if settings else []
        return "\n".join(lines) + "\n"


def propose(grids: list[Grid], dataset: Dataset | None) -> Proposal | None:
    """For the largest table. With no `dataset`, that is guessed too."""
    grid = max(grids, key=lambda grid: grid.rows.height)
    if not (seen := columns_seen(grid)):
        return None
    if not (chosen := dataset or _likeliest(seen)):
        return None
    if chosen.name in ("meter_data", "fuel_indices"):
        seen = [one for one in seen if not _is_other_quantity(one, chosen)]
        if not any(one.kind == NUMBER for one in seen):
            return None
    proposal = Proposal(chosen)
    left = _map_alike(proposal, seen, at_least=1)
    if "interval_start" in chosen.names:
        left = _map_times(proposal, left)
    left = _map_alike(proposal, left, at_least=0.55) if not chosen.series else left
    if chosen.series or "interval_start" in chosen.names:
        _map_series(proposal, left, seen)
    for name in missing_columns(chosen, set(proposal.given), Layout()):
        if name in chosen.names:
            proposal.set("values", name, "", "no column was found for this: map one under [columns], or give it here")
    if not dataset:
        proposal.set("format", "dataset", chosen.name, "needed only under inbox/published/")
    return proposal


def _is_other_quantity(seen: Seen, dataset: Dataset) -> bool:
    """Whether it is money beside energy, or an interest rate beside fuel prices."""
    pattern, sign = (_MONEY, "$") if dataset.name == "meter_data" else (r"prime|interest|yield|percent|%", "%")
    is_headed = re.search(pattern, words(seen.heading), re.I)
    return seen.kind == NUMBER and bool(is_headed or any(sign in value for value in seen.values))


def _likeness(column: Column, seen: Seen) -> float:
    """From 0 to 1, which is for our own name."""
    kind = _FITS.get(column.kind)
    if plain(seen.heading) in (plain(column.name), plain(column.name + column.unit)):
        return 1
    if (kind and seen.kind not in (kind, DATE if kind == INSTANT else kind, None)) or not seen.heading:
        return 0
    ours, theirs = set(column.name.split("_")), set(re.findall(r"[a-z]+", words(seen.heading).lower()))
    shared = len((ours & theirs) - _UNIT_WORDS) / len(ours - _UNIT_WORDS or ours)
    if (
        column.choices
        and seen.kind == TEXT
        and {plain(v) for v in seen.values} <= {plain(str(c)) for c in column.choices}
    ):
        shared = 1
    if column.unit and named_units(column.unit) and named_units(column.unit) == named_units(seen.heading):
        shared = max(shared, 0.65)
    return 0.9 * max(shared, difflib.SequenceMatcher(None, plain(column.name), plain(seen.heading)).ratio())


def _likeliest(seen: list[Seen]) -> Dataset | None:
    def score(dataset: Dataset) -> tuple[float, int]:
        needed = [column for column in dataset.columns if not column.optional]
        return sum(max(_likeness(column, one) for one in seen) for column in needed) / len(needed), len(needed)

    best = max((dataset for dataset in DATASETS.values() if score(dataset)[1] > 2 and not dataset.special), key=score)
    kinds, headings = {one.kind for one in seen}, " ".join(one.heading for one in seen)
    is_hourly = INSTANT in kinds or (DATE in kinds and (TIME in kinds or _hour_columns(seen) or _hour_ending(seen)))
    if score(best)[0] > 0.75 and not best.series:
        return best
    if is_hourly and re.search("(?i)price|lmp", headings):
        names = [name for one in seen for name in (one.heading.removesuffix(" LMP"), *one.values[:20])]
        return DATASETS[dataset_of(names) or "isone_prices"]
    if NUMBER in kinds and (is_hourly or DATE in kinds) and score(best)[0] < 0.6 + 0.4 * best.series:
        return DATASETS.get("meter_data" if is_hourly else "fuel_indices" if re.search(_FUEL, headings) else "")
    return best if score(best)[0] >= 0.6 else None


def _map(proposal: Proposal, name: str, seen: Seen, doubt: str = "") -> None:
    proposal.set("columns", name, seen.heading or seen.position, doubt)


def _map_alike(proposal: Proposal, seen: list[Seen], at_least: float) -> list[Seen]:
    """Pairs columns by their names, the most alike first. Returns those that are left."""
    dataset, left = proposal.dataset, list(seen)
    extra = [Column(name, "text", "") for name in accepted_columns(dataset) if name not in dataset.names]
    columns = [*dataset.columns, *(extra if at_least == 1 else ())]
    pairs = [(_likeness(column, one), column, one) for column in columns for one in seen]
    for likeness, column, one in sorted(pairs, key=lambda pair: (-pair[0], pair[1].optional)):
        enough = at_least if not column.optional else max(at_least, 0.8)
        if likeness >= enough and one in left and column.name not in proposal.given:
            _map(proposal, column.name, one, "" if likeness > 0.85 else "a guess")
            left.remove(one)
    return left


def _hour_columns(seen: list[Seen]) -> list[Seen]:
    found = [one for one in seen if one.kind in (NUMBER, None) and label_of(one.heading, "interval_end")]
    return found if len(found) > 1 else []


def _hour_ending(seen: list[Seen]) -> Seen | None:
    named = (one for one in seen if re.match(r"(?i)(he|hr|hour|opr hr)\b", words(one.heading)))
    return next((one for one in named if one.kind != TIME and not label_of(one.heading, "hour_ending")), None)


def _map_times(proposal: Proposal, left: list[Seen]) -> list[Seen]:
    given = proposal.given
    if {"interval_start", "interval_end"} & set(given) or {"date", "hour_ending"} <= set(given):
        return left
    instants = sorted(
        (one for one in left if one.kind == INSTANT), key=lambda one: not re.search("(?i)utc|gmt", one.heading)
    )
    times, day = instants or [one for one in left if one.kind == TIME], next((o for o in left if o.kind == DATE), None)
    if day and not instants and "date" not in given:
        _map(proposal, "date", day)
    used, ends = times[:1], [one for one in times[1:] if meaning_of(one.heading) == "to"]
    if ends and meaning_of(times[0].heading) != "to" and "interval_minutes" in accepted_columns(proposal.dataset):
        _map(proposal, "interval_start", times[0])
        _map(proposal, "interval_end", ends[0])
    elif times:
        is_end = meaning_of(times[0].heading) == "to" or any(v.startswith(("2400", "24:00")) for v in times[0].values)
        doubt = "" if is_end or meaning_of(times[0].heading) else "or interval_end, if the times end their intervals"
        _map(proposal, "interval_end" if is_end else "interval_start", times[0], doubt)
    elif used := _hour_columns(left):
        by_hour = all(label_of(one.heading, "hour_ending") not in (None, "0", "00") for one in used)
        from_zero = re.fullmatch(r"0?0:?00(:00)?", label_of(used[0].heading, "interval_start") or "")
        proposal.set("wide", "each", "hour_ending" if by_hour else "interval_start" if from_zero else "interval_end")
    elif hour := _hour_ending(left):
        _map(proposal, "hour_ending", hour, "if the first hour of a day is 1")
        used = [hour]
    return [one for one in left if one not in used and one.kind not in (INSTANT, DATE, TIME)]


def _value_column(proposal: Proposal, values: list[Seen]) -> tuple[str, str]:
    """Our name for the figures, and the doubt about it."""
    if proposal.dataset.name != "meter_data":
        return proposal.dataset.numbers[0], ""
    headings = " ".join(one.heading for one in values)
    if stated := [unit for unit in named_units(headings) if unit in METER_UNITS]:
        return stated[0], ""
    return "kw" if re.search("(?i)power|demand", headings) else "kwh", "the file names no unit: kwh, kw, mwh or mw?"


def _is_numbered_id(seen: Seen) -> bool:
    is_steady = all(map(str.isdigit, seen.values)) and 0 < 2 * len(set(seen.values)) <= len(seen.values)
    is_figure = named_units(seen.heading) or re.search(f"{_ENERGY}|read", seen.heading, re.I)
    return meaning_of(seen.heading) in ("meter_id", "agreement") or (is_steady and not is_figure)


def _map_series(proposal: Proposal, left: list[Seen], seen: list[Seen]) -> None:
    dataset = proposal.dataset
    if "date" in dataset.names and "date" not in proposal.given and (days := [o for o in left if o.kind == DATE]):
        _map(proposal, "date", days[0])
    named = [one for one in left if re.search(r"(?i)^in$|^int|min|dur|length", one.heading)]
    lengths = [one for one in named if one.values and set(one.values) <= {"5", "15", "30", "60"}]
    if dataset.name == "meter_data" and "interval_minutes" not in proposal.given and lengths:
        _map(proposal, "interval_minutes", lengths[0], "a guess")
        left = [one for one in left if one is not lengths[0]]
    ids = [column.name for column in dataset.ids if column.name not in proposal.given]
    for name in list(ids):
        hinted = [one for one in left if re.search(_HINTS.get(name, name), words(one.heading), re.I)]
        found = [one for one in hinted if one.kind == TEXT or _is_numbered_id(one)]
        if found := found or [one for one in left if one.kind == TEXT and not one.heading]:
            _map(proposal, name, found[0], "a guess")
            left.remove(found[0])
            ids.remove(name)
    if set(dataset.numbers).isdisjoint(proposal.given):
        ids = _map_values(proposal, [one for one in left if one.kind == NUMBER], ids)
    for name in ids:
        proposal.set("values", name, "{file}", "the file's name")
    if dataset.name == "fuel_indices" and "unit" not in proposal.given:
        stated = [unit for one in seen for unit in named_units(one.heading)]
        known = [unit for unit in dataset.column("unit").choices if str(unit).lower() in stated]
        proposal.set("values", "unit", *((known[0], "") if known else ("$/MMBtu", "the file names no unit: or $/gal?")))
    given, steps = set(proposal.given), minutes_apart(seen)
    has_lengths = "interval_minutes" in given or {"interval_start", "interval_end"} <= given
    if steps not in ([], [60]) and "interval_minutes" in accepted_columns(dataset) and not has_lengths:
        mixed = f"its times are {' and '.join(map(str, steps))} minutes apart: give each length a file of its own"
        proposal.set("values", "interval_minutes", "?" if steps[1:] else steps[0], mixed if steps[1:] else "")


def _map_values(proposal: Proposal, numbers: list[Seen], ids: list[str]) -> list[str]:
    """Returns the ids that are still not given."""
    hint = _ENERGY if proposal.dataset.name == "meter_data" else _HINTS["price"] + "|load"
    hinted = [
        one
        for one in numbers
        if re.search(hint, one.heading, re.I) or named_units(one.heading) or meaning_of(one.heading) in ("kwh", "net")
    ]
    is_by_id = bool(ids) and "wide" not in proposal.sections and all(one.heading for one in numbers)
    is_named = len(hinted) == 1 and bool(re.search(hint, hinted[0].heading, re.I) or len(numbers) > 1)
    is_by_id = is_by_id and not is_named and not any(meaning_of(one.heading) for one in hinted)
    name, doubt = _value_column(proposal, numbers if is_by_id else (hinted or numbers)[:1])
    if "wide" in proposal.sections:
        proposal.set("wide", "value", name, doubt)
    elif numbers and is_by_id and (len(numbers) > 1 or proposal.dataset.name == "fuel_indices"):
        proposal.set("wide", "each", ids[0], "each heading is one")
        proposal.set("wide", "value", name, doubt)
        proposal.set("wide", "columns", [one.heading for one in hinted or numbers])
        return ids[1:]
    elif numbers:
        back = [one for one in numbers if meaning_of(one.heading) == "received"]
        first = next((one for one in hinted if one not in back), numbers[0])
        _map(proposal, name, first, doubt)
        if back and first not in back and meaning_of(first.heading) != "net":
            proposal.set("subtract", name, back[0].heading)
    return ids
