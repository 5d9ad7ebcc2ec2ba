"""Holds each step of a lineage to a rule book: which step it must be, of which row, and what it must say."""

import marshal
from collections.abc import Iterable, Iterator
from datetime import date, datetime, timedelta
from functools import cache, lru_cache
from itertools import combinations, pairwise
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from assets.determinants.formula import Ref, refs, specialised
from assets.determinants.node import Input, Node, by_ref, decimals_of
from assets.determinants.rulebook import PARTY, Determinant, RuleBook, Table
from assets.determinants.scalar import as_value, evaluate
from assets.determinants.wording import show, with_values
from assets.programs.common.evidence import Evidence, Where
from assets.programs.common.parts import declared
from assets.reports.evidence.parameters import parameter_problem
from assets.reports.evidence.releases import Release
from assets.reports.explain.tree import Json
from assets.reports.explain.view import SEALED

_FIELDS = {"name", "kind", "value", "unit", "formula", "clause", "inputs", "ref", "seconds", "id"}
_MORE_FIELDS = {
    "rule": {"at", "worked", "caveats", "chosen", "same_as"},
    "input": {"at", "sources"},
    "calendar": {"at"},
    "parameter": {"sources"},
    SEALED: set(),
}
_FIELDS_OF = {kind: _FIELDS | more for kind, more in _MORE_FIELDS.items()}
_ONE_AT_MOST = ("own", "lookup", "parameter")


class Spot(NamedTuple):
    """Where a step must be: a table of a book, in the sheet of a month. `row` is what is known of its columns."""

    book: RuleBook
    table: Table
    first_day: date
    row: dict[str, Any]

    def moved(self, table: Table, row: dict[str, Any]) -> "Spot":
        return Spot(self.book, table, self.first_day, row)

    @property
    def where(self) -> Where:
        return Where(self.row, self.first_day, self.book.time_zone)

    @property
    def identity(self) -> tuple[Any, ...]:
        return self.book.name, self.first_day, self.table.name, *map(self.row.get, self.table.key)


class Conformance:
    """The lines of one pack go through one of these, in order."""

    def __init__(self, release: Release, program: str) -> None:
        self.problems: list[str] = []
        # What no rule book can confirm, for the reader to weigh.
        self.taken: dict[str, None] = {}
        # Each cell of a file that was read: where, and the step.
        self.cited: list[tuple[Spot, Json]] = []
        # Each total of other parties' figures, by the row and reference that read it.
        self.others: dict[tuple[Any, ...], tuple[Ref, Json]] = {}
        self.evidence: Evidence = declared(program, "evidence", "EVIDENCE", Evidence())
        self._release, self._books = release, release.books[program]
        self._by_id: dict[int, Json] = {}
        self._seen: dict[tuple[Any, ...], Any] = {}
        self._checked: dict[tuple[Any, ...], tuple[Json, Spot]] = {}

    def line(self, line: Json) -> Table | None:
        """Returns the table that has its charge."""
        book, tree, charge = self._books[0], line["tree"], line["charge"]
        rules = ((table, table.determinants.get(charge)) for table in book.tables.values())
        if not (tables := [table for table, rule in rules if rule and rule.charge]):
            self.problems.append(f"{charge} is not a charge of {line['program']}.")
            return None
        # Several kinds of subject may have the same charge.
        self._root = table = next((table for table in tables if table.subject in tree.get("at", {})), tables[0])
        row = {table.subject: line["subject"], self.evidence.parties.get(table.name, PARTY): line["party"]}
        self._step(tree, Spot(book, table, date.fromisoformat(f"{line['month']}-01"), row), charge)
        return table

    def _wrong(self, step: Json, text: str) -> None:
        at = ", ".join(map(str, step.get("at", {}).values()))
        self.problems.append(f"{step['name']}{f' [{at}]' * bool(at)} {text}.")

    def _expect(self, step: Json, **fields: Any) -> bool:
        is_right = True
        for name, value in fields.items():
            if step.get(name) != value:
                self._wrong(step, f"has the {name} {step.get(name)!r}, where the rule book gives {value!r}")
                is_right = False
        return is_right

    def _declared(self, step: Json, **fields: Any) -> bool:
        """The first check of each step: these fields, and no others than its kind may have."""
        is_right = self._expect(step, **fields)
        if not step.keys() <= (allowed := _FIELDS_OF.get(step["kind"], _FIELDS)):
            self._wrong(step, f"has fields that no such step has: {', '.join(sorted(step.keys() - allowed))}")
        if step["kind"] != "rule" and step["inputs"]:
            self._wrong(step, "has inputs, though it is no rule")
        return is_right

    def _agree(self, step: Json, what: str, key: tuple[Any, ...], value: Any) -> None:
        """One row has one value, and one set of rows under it, wherever in the pack it appears."""
        if self._seen.setdefault((what, *key), value) != value:
            self._wrong(step, f"has other {what} here than elsewhere in the pack")

    def _placed(self, step: Json, spot: Spot) -> Spot:
        at, table = self._by_id.get(step.get("same_as", 0), step).get("at", {}), spot.table
        names = table.key + table.notes
        about = {name: at[name] for name in names if name in at}
        # A value that another month's sheet reads is labelled with its own month.
        if len(at) > len(about) and (set(at) - set(about) != {"month"} or at["month"] != f"{spot.first_day:%Y-%m}"):
            self._wrong(step, f"is not of a row of {table.name} in {spot.first_day:%Y-%m}")
        if differing := [name for name in names if name in spot.row and about.get(name) != spot.row[name]]:
            self._wrong(step, f"should be of the row whose {differing[0]} is {spot.row[differing[0]]}")
        spot, may_have = spot.moved(table, spot.row | about), self.evidence.rows.get(table.name)
        if not _is_in_time(spot, about) or (may_have and not may_have(spot.where)):
            self._wrong(step, f"is of a row that {table.name} cannot have")
        if implied := self.evidence.implied.get(table.name):
            spot.row.update(implied(spot.where))
        self._agree(step, "notes", spot.identity, [about.get(name) for name in table.notes if name != "month"])
        return spot

    def _step(self, step: Json, spot: Spot, column: str) -> Spot:
        """Returns the spot with all that the step says of its row."""
        if spot.table.carries:
            return self._carried(step, spot, column)
        # A small step is written out wherever it is read. Word for word in the same spot, it needs no second look.
        key = self._root.name, spot.book.name, spot.first_day, spot.table.name, column, *spot.row.items()
        first, found = self._checked.get(key := (*key, *step.get("at", {}).values()), ({}, spot))
        if not first or "id" in step or not _is_repeat(first, step):
            ids = len(self._by_id) + ("id" in step)
            found = self._new_step(step, spot, column)
            # A copy of a step with an id below it would hold that id a second time, which is a fault.
            if len(self._by_id) <= ids:
                self._checked[key] = step, found
        return found

    def _new_step(self, step: Json, spot: Spot, column: str) -> Spot:
        rule, spot = spot.table.determinants[column], self._placed(step, spot)
        # A price or a quantity has the unit that its row gives.
        unit = rule.unit or (step["unit"] if column in ("price", "quantity") else "")
        if not self._declared(step, name=column, kind=rule.kind, unit=unit, clause=rule.clause):
            return spot
        self._agree(step, "values", (*spot.identity, column), (step["value"], step["unit"], step["formula"]))
        if "same_as" in step:
            first = self._by_id.get(step["same_as"], {})
            if step["inputs"] or any(first.get(name) != step[name] for name in ("name", "value", "formula")):
                self._wrong(step, "is not the step that it is said to be the same as")
        elif rule.kind == "rule":
            self._rule(step, spot, rule)
        else:
            self._expect(step, formula="")
            self._leaf(step, spot)
        self._remember(step)
        return spot

    def _remember(self, step: Json) -> None:
        if "id" in step and self._by_id.setdefault(step["id"], step) is not step:
            self._wrong(step, "has the id of another step")

    def _leaf(self, step: Json, spot: Spot) -> None:
        if step["kind"] == "input":
            self._agree(step, "sources", spot.identity, step.get("sources"))
            self.cited.append((spot, step))
            return
        fact = self.evidence.facts.get(f"{spot.table.name}.{step['name']}", lambda *_: None)
        if (is_right := fact(spot.where, step["value"])) is None:
            key = ", ".join(str(spot.row.get(name)) for name in spot.table.key)
            self.taken[f"{step['name']} is {show(step['value'])} for {key}, which its dates alone do not show."] = None
        elif not is_right:
            self._wrong(step, f"is given as {step['value']}, which the calendar does not bear out")

    def _carried(self, step: Json, spot: Spot, column: str) -> Spot:
        month = self._by_id.get(step.get("same_as", 0), step).get("at", {}).get("month", "")
        first_day, name = date.fromisoformat(f"{month}-01"), spot.table.carries
        book = next(b for b in reversed(self._books) if name in b.tables and column in b.tables[name].determinants)
        if first_day >= spot.first_day or spot.row.get("month", month) != month:
            self._wrong(step, "is not of the earlier month that it should be")
        row = {key: value for key, value in spot.row.items() if key in book.tables[name].key}
        found = self._step(step, Spot(book, book.tables[name], first_day, row), column)
        return spot.moved(spot.table, spot.row | {key: found.row.get(key) for key in spot.table.key} | {"month": month})

    def _rule(self, step: Json, spot: Spot, rule: Determinant) -> None:
        if step["formula"] not in _forms(rule.formula):
            self._wrong(step, f"has a formula that is not this version's: {step['formula']}")
            return
        self._expect(step, caveats=list(rule.caveats) or None)
        for ref in (ref for ref in refs(rule.formula) if ref.mode == "exists"):
            if len(cases := _exists_in(rule.formula, step["formula"], ref.table)) == 1:
                self._agree(step, f"rows of {ref.table}", (*spot.identity, "exists"), cases)
        for choice in step.get("chosen", ()):
            columns = rule.because.get(choice["table"])
            if columns is None or any(
                choice["at"].get(c, spot.row.get(c)) != spot.row[c] for c in columns if c in spot.row
            ):
                self._wrong(step, f"lists a row of {choice['table']} that has no bearing on it")
        self._inputs(step, spot)

    def _inputs(self, step: Json, spot: Spot) -> None:
        given: dict[str, list[Json]] = {}
        for item in step["inputs"]:
            given.setdefault(item["ref"], []).append(item)
        read, worked = _working(step["formula"], *[_as_term(item) for item in step["inputs"]])
        self._expect(step, worked=worked)
        if not given.keys() <= read.keys():
            self._wrong(step, f"has inputs that its formula does not read: {', '.join(sorted(given.keys() - read))}")
        # In the order of the pack, since a step may be the same as one before it.
        for text in given | read:
            if text in read:
                self._terms(step, spot, read[text], given.get(text, []), given)

    def _terms(self, step: Json, spot: Spot, ref: Ref, items: list[Json], given: dict[str, list[Json]]) -> None:
        if (len(items) > 1 and ref.mode in _ONE_AT_MOST) or (ref.mode == "own" and not items):
            self._wrong(step, f"should have one input for {ref.text}")
        if any(("seconds" in item) != (ref.mode == "hourly") for item in items):
            self._wrong(step, f"weighs {ref.text} wrongly by time")
        if ref.mode == "parameter":
            self._parameter(step, spot, ref, items, given)
            return
        table = spot.book.tables[ref.table_read(spot.table.name)]
        below = spot.moved(table, {name: spot.row[name] for name in _shared(spot, table, ref) if name in spot.row})
        if ref.mode == "lookup" and "day" in table.key and spot.table.day == "day" and spot.where.day:
            below.row.setdefault("day", spot.where.day.isoformat())
        rows = []
        for item in items:
            if item["kind"] == SEALED:
                self._sealed(item, spot, below, ref)
            elif ref.mode == "before" and item["name"] == f"{ref.column}_subtotal":
                rows += self._subtotal(item, below, ref.column)
            else:
                rows.append(self._step(item, below, ref.column))
        if ref.mode != "own" and all(item["kind"] != SEALED for item in items):
            self._rows(step, spot, ref, table, rows)
        for item, span in zip(items, rows, strict=False) if ref.mode == "hourly" else ():
            if item.get("seconds") != _seconds(spot.row["hour"], span.row):
                self._wrong(item, f"does not cover {item.get('seconds')} seconds of {spot.row['hour']}")

    def _rows(self, step: Json, spot: Spot, ref: Ref, table: Table, rows: list[Spot]) -> None:
        keys = [tuple(map(row.row.get, table.key)) for row in rows]
        if len(set(keys)) < len(keys):
            self._wrong(step, f"counts a row of {table.name} twice")
        self._agree(step, f"rows of {table.name}", (*spot.identity, ref.mode), keys)
        if ref.mode == "before" and table.key[-1] == "hour":
            times = [datetime.fromisoformat(row.row["hour"]) for row in (*rows, spot)]
            if any(earlier >= later for earlier, later in pairwise(times)):
                self._wrong(step, "has a running total that is out of order")
        edge, last = f"{spot.table.name}.{table.name}", [key[-1] for key in keys]
        if ref.mode == "group" and edge in self.evidence.whole and last != self.evidence.whole[edge](spot.where):
            self._wrong(step, f"does not have each {table.key[-1]} that it should")
        if ref.mode == "group" and edge in self.evidence.usual and last != self.evidence.usual[edge](spot.where):
            self.taken[f"{step['name']} is over other {table.key[-1]}s than usual: {', '.join(map(str, last))}."] = None

    def _subtotal(self, step: Json, spot: Spot, column: str) -> list[Spot]:
        """A block of a running total's terms. Returns their rows."""
        table, rule = spot.table, spot.table.determinants[column]
        term = f"{table.name}.{column}"
        self._declared(step, kind="rule", unit=rule.unit, clause=rule.clause, formula=f"sum({term})")
        if "same_as" in step:
            first, key = self._by_id.get(step["same_as"], {}), ("block", step["same_as"], *spot.identity, column)
            if step["inputs"] or first.get("value") != step["value"] or key not in self._seen:
                self._wrong(step, "is not the step that it is said to be the same as")
            return self._seen.get(key, [])
        if any(item["ref"] != term or "seconds" in item for item in step["inputs"]):
            self._wrong(step, f"has a term that is not of {term}")
        rows = [self._step(item, spot, column) for item in step["inputs"]]
        _, worked = _working(step["formula"], *map(_as_term, step["inputs"]))
        ends = {"from": rows[0].row[table.key[-1]], "through": rows[-1].row[table.key[-1]]}
        self._expect(step, at=ends, worked=worked, caveats=None, chosen=None)
        self._remember(step)
        self._seen["block", step.get("id"), *spot.identity, column] = rows
        return rows

    def _sealed(self, step: Json, spot: Spot, below: Spot, ref: Ref) -> None:
        """Only what another party's rows can hold may be given as their total."""
        table, subject = below.table, self._root.subject
        rule = spot.book.tables[table.carries or table.name].determinants.get(ref.column)
        is_elsewhere = (
            ref.mode in ("smaller", "larger")
            or (ref.mode == "group" and subject in table.key and (subject not in spot.table.key or bool(table.carries)))
            or (ref.mode == "lookup" and bool(table.subject) and table is not self._root and spot.table is self._root)
            or (ref.mode == "lookup" and table.name in self.evidence.totals)
        )
        if not (rule and is_elsewhere):
            self._wrong(step, "is given as other parties' total, but it is no figure of theirs")
        elif self._declared(step, name=ref.column, unit=rule.unit, clause=rule.clause, formula=""):
            self.others[(*spot.identity, ref.text)] = ref, step
            self.taken[f"Other parties' {step['name']} comes to {show(step['value'])} {step['unit']}."] = None

    def _parameter(self, step: Json, spot: Spot, ref: Ref, items: list[Json], given: dict[str, list[Json]]) -> None:
        name = ref.column
        if ref.index:
            values = {text: [as_value(item["value"]) for item in found] for text, found in given.items()}
            formula = spot.table.determinants[ref.index].formula
            worked = evaluate(formula, lambda other: values.get(other.text, [])) if formula else None
            index = values.get(ref.index, [spot.row.get(ref.index, worked)])[0]
            name += f".{index if isinstance(index, str) or index is None else int(index)}"
        for item in items:
            self._declared(item, name=name, kind="parameter", formula="")
            if "sources" in item:
                self.cited.append((spot, item))
                self.taken[f"{name} is the sender's own {show(item['value'])}, from {item['sources'][0]['file']}."] = (
                    None
                )
        kept = self.evidence.keeps.get(spot.table.name)
        if problem := parameter_problem(self._release, name, items[0] if items else None, spot.where, kept):
            self._wrong(step, f"reads {problem}")


def _is_repeat(first: Json, step: Json) -> bool:
    """Apart from what the step above says of it, and checks."""
    labels = dict.fromkeys(("ref", "seconds", "id"))
    if first | labels != step | labels:
        return False
    # Python takes true and 1 for equal, and their bytes are not.
    return first["inputs"] is step["inputs"] or marshal.dumps(first["inputs"], 2) == marshal.dumps(step["inputs"], 2)


def _shared(spot: Spot, table: Table, ref: Ref) -> Iterable[str]:
    """The columns in which the rows that a reference reads agree with the row that reads them."""
    match ref.mode:
        case "own":
            return spot.row
        case "lookup":
            return table.key
        case "group":
            return spot.table.key
        case "hourly" | "before":
            return table.key[:-1]
    return spot.book.tables[ref.table or table.name].key


def _as_term(item: Json) -> tuple[Any, ...]:
    # With its type, since Python takes true and 1 for equal.
    return item["ref"], item["value"], item.get("seconds"), type(item["value"])


@lru_cache(maxsize=2**12)
def _working(formula: str, *terms: tuple[Any, ...]) -> tuple[dict[str, Ref], str]:
    """What a formula reads of these terms, and how it is shown with them. Most hours' terms are another hour's too."""
    reads = by_ref(Input(ref, Node("", "", value), seconds) for ref, value, seconds, _ in terms)
    read: dict[str, Ref] = {}

    def fetch(ref: Ref) -> list[Any]:
        read[ref.text] = ref
        return decimals_of(reads.get(ref.text, ()))

    evaluate(formula, fetch)
    return read, with_values(formula, reads)


def _cases(formula: str) -> Iterator[tuple[tuple[str, ...], str]]:
    """The formula as it stands for a row, for each choice of the optional tables that the row has."""
    optional = [ref.table for ref in refs(formula) if ref.mode == "exists"]
    for size in range(len(optional) + 1):
        for present in combinations(optional, size):
            yield present, specialised(formula, present.__contains__)


@cache
def _forms(formula: str) -> set[str]:
    return {form for _, form in _cases(formula)}


@cache
def _exists_in(formula: str, form: str, table: str) -> set[bool]:
    return {table in present for present, other in _cases(formula) if other == form}


def _is_in_time(spot: Spot, about: dict[str, Any]) -> bool:
    """Whether its times are on its sheet's clock, and a reading lies in the hour that it is counted in."""
    for name in ("hour", "interval_start"):
        if name in about and not _is_on_clock(about[name], spot.book.time_zone):
            return False
    if "interval_start" in about and "hour" in spot.row:
        start, hour = map(datetime.fromisoformat, (about["interval_start"], spot.row["hour"]))
        return timedelta(0) <= start - hour < timedelta(hours=1)
    return True


@lru_cache(maxsize=2**16)
def _is_on_clock(text: str, zone: str) -> bool:
    time = datetime.fromisoformat(text)
    return time.utcoffset() == time.astimezone(ZoneInfo(zone)).utcoffset()


def _seconds(hour: str, span: dict[str, Any]) -> int:
    start = datetime.fromisoformat(hour)
    first, end = (datetime.fromisoformat(span[name]) for name in ("span_start", "span_end"))
    return round((min(end, start + timedelta(hours=1)) - max(first, start)).total_seconds())
