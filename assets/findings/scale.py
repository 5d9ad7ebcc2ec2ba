"""Values that are possible but unlikely: outside their usual range, or far from their own history."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from assets.findings import CHECKS
from assets.findings.inspection import FIRST_PLACE, Inspection, cite, quoted
from assets.findings.oddity import Oddity, Question
from assets.text import money
from validations.datasets import DATASETS
from validations.declare import Column, Dataset
from validations.suspicions import declared

# A value is far from its history if it is this many times larger, or smaller, than each of so many before it.
FACTOR, PERIODS = 3, 6
# A correction is held to less, since it is of the same month.
RESETTLED_FACTOR = 2
# Among this many totals or more, a smaller move stands out too, if the others are steady.
STEADY_FACTOR, STEADY_TOTALS, Z_SCORE = 1.5, 30, 4
# No move of a total by less than this, in dollars, is worth a finding.
MATERIAL = 1000
_OPPOSITE = 1e6


def _distance(one: pl.Expr, other: pl.Expr) -> pl.Expr:
    """How many times the larger is the smaller. Values of opposite sign are as far apart as can be."""
    return pl.when(one * other > 0).then(pl.max_horizontal(one / other, other / one)).otherwise(_OPPOSITE)


def _with_history(values: pl.DataFrame, series: list[str], order: str) -> pl.DataFrame:
    """Adds to each `value` that has earlier ones the `previous`, and its `factor` from the nearest of them."""
    value = pl.col("value")
    earlier = [pl.when(pl.col("history") >= back).then(value.shift(back)) for back in range(1, PERIODS + 1)]
    return (
        values.filter(value != 0)
        .sort(*series, order)
        .with_columns(history=pl.int_range(pl.len()).over(series))
        .with_columns(
            factor=pl.min_horizontal(pl.when(other.is_not_null()).then(_distance(value, other)) for other in earlier),
            previous=earlier[0],
            previous_at=pl.col(order).shift(),
        )
        .drop_nulls("previous")
    )


def _within(check: str, name: str, about: str, rows: pl.DataFrame, factor: float, oddities: partial) -> Question:
    """Expects each row's `factor`, which Data Docs calls `name`, to be below this one."""
    arguments = {"column": name, "max_value": factor, "strict_max": True}
    named = rows.with_columns(pl.col("factor").alias(name))
    return Question(check, about, "ExpectColumnValuesToBeBetween", arguments, named, [name], oddities)


def _without_limited(inspection: Inspection, moves: pl.DataFrame) -> pl.DataFrame:
    """Leaves out each total that would have been steady if an annual limit of the tariff had not cut it."""
    cut_by_limits = declared(inspection.program, "cut_by_limits", lambda sheet, party: 0)
    cuts = [cut_by_limits(inspection.sheets[month], party) for month, party in moves.select("month", "party").rows()]
    cut = pl.lit(pl.Series(cuts, dtype=pl.Float64))
    return moves.filter((cut < MATERIAL) | (_distance(pl.col("value") + cut, pl.col("previous")) >= FACTOR))


def questions(inspection: Inspection) -> Iterator[Question]:
    yield from _ranges(inspection)
    asked = [_periods(inspection, dataset) for dataset in inspection.datasets]
    if found := [inspection.query(sql) for sql in asked if sql]:
        means = pl.concat(found, how="vertical_relaxed")
        values = _with_history(means, ["dataset", "name", "member"], "first_month")
        yield _within(
            "large_move",
            "value_factor",
            "A value far from those of its earlier months or years",
            values,
            FACTOR,
            partial(_moved_values, inspection),
        )
    totals = inspection.posted.group_by("party", "month", "version", "is_current").agg(
        value=pl.col("amount").sum().cast(pl.Float64)
    )
    is_material = (pl.col("value") - pl.col("previous")).abs() >= MATERIAL
    current = totals.filter("is_current")
    months = _with_history(current, ["party"], "month").filter(pl.col("history") >= inspection.profile.history_months)
    moved, limit = partial(_moved_totals, inspection), inspection.profile.large_move
    yield _within(
        "large_move",
        "total_factor",
        "A party's total far from those of its earlier months",
        months.filter(is_material),
        limit,
        moved,
    )
    changes = months.filter(pl.col("factor") < limit).with_columns(
        change=pl.col("factor").log() * (pl.col("value").abs() - pl.col("previous").abs()).sign()
    )
    if changes.height >= STEADY_TOTALS and changes["change"].n_unique() > 1:
        yield Question(
            "large_move",
            "A party's total that moves much more than the program's totals do",
            "ExpectColumnValueZScoresToBeLessThan",
            {"column": "change", "threshold": Z_SCORE, "double_sided": True},
            changes,
            ["change"],
            lambda rows: moved(rows.filter(is_material, pl.col("factor") >= STEADY_FACTOR)),
        )
    versions = _with_history(totals, ["party", "month"], "version").filter("is_current", is_material)
    # A correction that brings a month into line with the party's others has removed an error.
    in_line = (
        versions.join(current, on="party")
        .filter(
            pl.col("month") != pl.col("month_right"), _distance(pl.col("value"), pl.col("value_right")) < STEADY_FACTOR
        )
        .join(versions, left_on=["party", "month_right"], right_on=["party", "month"], how="anti")
    )
    versions = versions.join(in_line, on=["party", "month"], how="anti")
    yield _within(
        "large_resettlement",
        "resettled_factor",
        CHECKS["large_resettlement"],
        versions,
        RESETTLED_FACTOR,
        partial(_resettled, inspection),
    )


def _ranges(inspection: Inspection) -> Iterator[Question]:
    """Each column's least and greatest value, other than 0, against the ends of its usual range."""
    ends = []
    for dataset in inspection.datasets:
        if columns := [column for column in dataset.columns if column.usual]:
            found = ", ".join(f'{end}(nullif("{c.name}", 0))' for c in columns for end in ("min", "max"))
            rows = f"raw.{dataset.name} join raw.files on src_file = file_id where own"
            extremes = iter(inspection.query(f"select {found} from {rows}").row(0))
            for column, least, most in zip(columns, extremes, extremes, strict=True):
                if column.usual and least is not None:
                    ends += [
                        (dataset.name, column.name, least, column.usual[0]),
                        (dataset.name, column.name, column.usual[1], most),
                    ]
    schema = {"dataset": pl.String, "name": pl.String, "greater": pl.Float64, "lesser": pl.Float64}
    yield Question(
        "unusual_value",
        CHECKS["unusual_value"],
        "ExpectColumnPairValuesAToBeGreaterThanB",
        {"column_A": "greater", "column_B": "lesser", "or_equal": True},
        pl.DataFrame(ends, schema, orient="row"),
        ["greater", "lesser"],
        partial(_unusual, inspection),
    )


def _figure(value: float, column: Column) -> str:
    return f"{value:,.10g} {column.unit}".strip()


def _unusual(inspection: Inspection, beyond: pl.DataFrame) -> Iterator[Oddity]:
    for name, column_name in beyond.select("dataset", "name").unique(maintain_order=True).rows():
        dataset = DATASETS[name]
        column, cell = dataset.column(column_name), quoted([column_name])
        low, high = column.usual or (0, 0)
        rows = f"{inspection.rows(dataset)} where own and {cell} != 0 and {cell} not between {low} and {high}"
        for found in inspection.summary(dataset, rows, more=f"arg_min({cell}, src_row) as first_value"):
            yield Oddity(
                "unusual_value",
                inspection.touched(dataset, found["spans"]),
                f"{cite(found)}: {column_name} is {_figure(found['first_value'], column)}, and is usually from "
                f"{low:,.10g} to {high:,.10g}",
                "Check its unit.",
                (column_name, found["content"]),
                name,
            )


def _periods(inspection: Inspection, dataset: Dataset) -> str | None:
    """SQL for the mean of each steady column in each month or year, for each member of a dataset that recurs."""
    steady = [c.name for c in dataset.columns if c.kind == "number" and not c.varies and not c.key]
    times = [column for column in dataset.times if column.key and not column.name.startswith("from_")]
    # Meter readings are too many to go through here, so the programs check their daily figures.
    if not steady or not times or dataset.sparse or "interval_minutes" in dataset.names:
        return None
    is_read = inspection.is_matched(dataset, "given", must_match=False)
    keys = [column for column in dataset.columns if column.key and column is not times[0]]
    member = ", ".join(quoted([c.name]) if c.kind == "text" else f"'{c.name} ' || {quoted([c.name])}" for c in keys)
    return f"""
        select '{dataset.name}' as dataset, concat_ws(' ', {member or "null"}) as member, first_month, last_month,
               unnest({steady}) as name, unnest([{", ".join(f'avg("{name}")' for name in steady)}]) as value,
               {FIRST_PLACE} as place
        from {inspection.rows(dataset)} as given where {is_read} group by member, first_month, last_month"""


def _moved_values(inspection: Inspection, moves: pl.DataFrame) -> Iterator[Oddity]:
    for move in moves.iter_rows(named=True):
        dataset = DATASETS[move["dataset"]]
        column, length = dataset.column(move["name"]), 4 if "year" in dataset.key else 7
        now, before = (float(f"{move[name]:.6g}") for name in ("value", "previous"))
        if column.usual and not all(column.usual[0] <= value <= column.usual[1] for value in (now, before)):
            continue  # That is a finding of its own.
        # With only one value before it, either may be the wrong one.
        first = move["previous_at"] if move["history"] == 1 else move["first_month"]
        whose = f" of {move['member']}" if move["member"] else ""
        mean = "the mean " * (dataset.times[0].kind in ("instant", "date"))
        yield Oddity(
            "large_move",
            inspection.touched(dataset, [(first, move["last_month"])]),
            f"{cite(move['place'])}: {mean}{column.name}{whose} is {_figure(now, column)} in "
            f"{move['first_month'][:length]}, and was {before:,.10g} in {move['previous_at'][:length]}",
            "Check both, and their unit.",
            (column.name, move["member"], move["first_month"], now),
            dataset.name,
            group=(column.name, move["first_month"]),
            label=move["member"],
        )


def _dollars(amount: float) -> str:
    return f"{'-' * (amount < 0)}${money(abs(amount))}"


def _moved_totals(inspection: Inspection, moves: pl.DataFrame) -> Iterator[Oddity]:
    moves = _without_limited(inspection, moves)
    for party, month, now, before, when in moves.select("party", "month", "value", "previous", "previous_at").rows():
        lines = inspection.posted.filter("is_current", pl.col("month").is_in([month, when]), party=party)
        change = (
            (pl.col("amount").cast(pl.Float64) * pl.when(pl.col("month") == month).then(1).otherwise(-1)).sum().abs()
        )
        largest = lines.group_by("subject", "charge").agg(change).sort("amount", "subject", "charge").row(-1)
        yield Oddity(
            "large_move",
            [month],
            f"the total of {party} is {_dollars(now)} in {month}, and was {_dollars(before)} in {when}; "
            f"{largest[1]} of {largest[0]} moved most",
            "`capsettle explain` leads from that line to its rows.",
            (inspection.program, party, month, now),
            group=month,
            label=party,
            bears_on=inspection.bearing(party),
        )


def _resettled(inspection: Inspection, moves: pl.DataFrame) -> Iterator[Oddity]:
    runs = {
        (month, version): run
        for month, version, run in inspection.posted.select("month", "version", "run").unique().rows()
    }
    for party, month, now, before, old, new in moves.select(
        "party", "month", "value", "previous", "previous_at", "version"
    ).rows():
        yield Oddity(
            "large_resettlement",
            [month],
            f"the total of {party} for {month} is {_dollars(now)}, and was {_dollars(before)} in version {old}",
            f"`capsettle diff {runs[month, old]} {runs[month, new]}` gives the rows that changed it.",
            (inspection.program, party, month, now),
            group=runs[month, new],
            label=f"{party} for {month}",
            bears_on=inspection.bearing(party),
        )
