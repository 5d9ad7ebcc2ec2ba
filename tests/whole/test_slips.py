"""Makes one slip of each kind in each of the demo's datasets. The lines stay as they were, or the month says why."""

import csv
import io
import os
import random
from datetime import datetime, timedelta

import pytest

from assets.reports.review import reviewed
from assets.samples.demo import inbox_files
from validations.datasets import DATASETS

SEED = os.environ.get("SLIPS_SEED", "1")
FILES = {name: text for name, text in inbox_files().items() if DATASETS[name.partition("/")[0]].programs}


class Table:
    def __init__(self, name, kind):
        self.name, self.dataset = name, DATASETS[name.partition("/")[0]]
        self.rows, self.chance = list(csv.DictReader(io.StringIO(FILES[name]))), random.Random(f"{SEED} {name} {kind}")

    def cell(self, test):
        """A row, and a column of it that passes the test and has a value other than 0."""
        columns = [
            c for c in self.dataset.columns if test(c) and any(row.get(c.name, "").strip("0") for row in self.rows)
        ]
        column = self.chance.choice(columns) if columns else None
        return column and (self.chance.choice([row for row in self.rows if row[column.name].strip("0")]), column)

    def one_month(self):
        """The rows of one id in one month, where the months around have such rows too."""
        if not self.dataset.times or not (self.dataset.times[0].key or self.dataset.sparse):
            return None
        time, ids = self.dataset.times[0].name, [c.name for c in self.dataset.ids if c.key and not c.is_label]
        months = {}
        for row in self.rows:
            months.setdefault(tuple(row.get(name) for name in ids), {}).setdefault(row[time][:7], []).append(row)
        regular = [found for found in months.values() if len(found) > 1 + self.dataset.sparse]
        return regular and self.chance.choice(list(self.chance.choice(regular).values()))

    def saved(self, rows=None):
        rows = self.rows if rows is None else rows
        text = io.StringIO()
        writer = csv.DictWriter(text, (rows or self.rows)[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return text.getvalue()


def id_in_another_case(table):
    if cell := table.cell(lambda column: column.refers):
        row, column = cell
        row[column.name] = row[column.name].swapcase().replace("_", " ")
        return {table.name: table.saved()}


def mistyped_id(table):
    if cell := table.cell(
        lambda column: column.refers or set(column.declares) - {"party", "owner", "aggregator", "subject"}
    ):
        row, column = cell
        row[column.name] = row[column.name][:-1]
        return {table.name: table.saved()}


def saved_over(table):
    row = table.chance.choice(table.rows)
    return {table.name: table.saved([other for other in table.rows if other is not row])}


def entered_twice(table):
    row = dict(table.chance.choice(table.rows))
    if labels := [column.name for column in table.dataset.columns if column.is_label]:
        row[labels[0]] = row.get(labels[0], "") + "b"
    elif "start" in row:
        row["start"] = f"{datetime.fromisoformat(row['start']) + timedelta(minutes=30):%Y-%m-%d %H:%M}"
    elif "start_date" in row:
        row["start_date"] = f"{datetime.fromisoformat(row['start_date']) + timedelta(days=2):%Y-%m-%d}"
    elif not table.dataset.series:
        row |= {
            column.name: row[column.name].lower() for column in table.dataset.ids if column.key and column.name in row
        }
    return {table.name.replace(".csv", "-more.csv"): table.saved([row])}


def own_heading(table):
    _, column = table.cell(lambda column: column.optional and not column.rare) or table.cell(lambda _: True)
    return {
        table.name: table.saved([{"Ours" if k == column.name else k: v for k, v in row.items()} for row in table.rows])
    }


def month_forgotten(table):
    if gone := table.one_month():
        gone = set(map(id, gone))
        return {table.name: table.saved([row for row in table.rows if id(row) not in gone])}


def wrong_scale(table):
    if table.dataset.name == "parameters":
        return {
            table.name: table.saved([*table.rows, {"name": "per.oil_markup", "from_date": "2015-08-01", "value": "7"}])
        }
    if cell := table.cell(lambda column: column.kind == "number" and not column.varies):
        row, column = cell
        row[column.name] = float(row[column.name]) * (100 if column.maximum == 1 else 1000)
        return {table.name: table.saved()}


def large_move(table):
    cell, rows = table.cell(lambda column: column.kind == "number" and not column.varies), table.one_month()
    if cell and rows and not table.dataset.sparse:
        for row in (row for row in rows if row[cell[1].name]):
            row[cell[1].name] = round(float(row[cell[1].name]) * 10, 6)
        return {table.name: table.saved()}


KINDS = (
    id_in_another_case,
    mistyped_id,
    saved_over,
    entered_twice,
    own_heading,
    month_forgotten,
    wrong_scale,
    large_move,
)
SLIPS = {
    (kind.__name__, name): files for kind in KINDS for name in FILES if (files := kind(Table(name, kind.__name__)))
}


def test_ids_in_another_case_change_nothing(demo, settled_demo):
    for (kind, _), files in SLIPS.items():
        for name, text in files.items() if kind == "id_in_another_case" else ():
            demo.put(name, text)
    demo.run(plausibility=True)
    assert demo.all_lines() == settled_demo.all_lines() and not demo.held() and reviewed(demo.ledger) == []


@pytest.mark.parametrize(("kind", "name"), [slip for slip in SLIPS if slip[0] != "id_in_another_case"])
def test_the_lines_are_unchanged_or_the_month_says_why(kind, name, demo, settled_demo, monkeypatch):
    if kind != "saved_over":
        # The slip may have been in the file from the start, so it must be found with no earlier content to compare.
        monkeypatch.setattr("assets.ledger.pending.displacing_events", lambda *_: [])
    dataset = DATASETS[name.partition("/")[0]]
    for file, text in SLIPS[kind, name].items():
        demo.put(file, text)
    demo.run()
    was, now = settled_demo.all_lines(), demo.all_lines()
    # A later month may change only because it builds on the first.
    first = {
        program: month
        for month, program, *_ in sorted((k for k in was | now if was.get(k) != now.get(k)), reverse=True)
    }
    states = demo.ledger.states()
    held = " ".join(reason for state in states.values() for reason in state.reasons)
    if held and dataset.name not in held:
        assert any(dataset.name in finding.text for finding in demo.inspect(dataset.programs)), held
    if first:
        said = [f for f in demo.inspect(first) if f.check != "large_resettlement"]
        for program, month in first.items():
            texts = [finding.text for finding in said if (finding.program, finding.month) == (program, month)]
            print(*texts, sep="\n")
            assert texts, f"{program} {month} changed in silence, by {SLIPS[kind, name].keys()}"
