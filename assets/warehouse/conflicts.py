"""Finds the rows by which files give one key different values."""

from dataclasses import dataclass

from assets.ingest.problems import place
from assets.warehouse.raw import Warehouse
from validations.datasets import DATASETS
from validations.datasets.common import METER_UNITS
from validations.declare import Dataset
from validations.ids import folded_sql

_SHOWN = 3
_EQUAL_RANK = "remove the wrong file, or move the right one into a corrections folder"


@dataclass(frozen=True)
class Conflict:
    dataset: str
    file_id: int
    where: str
    other_id: int
    other_where: str
    # Of all such rows, between these two files.
    count: int

    def in_words(self, other_name: str, remedy: str = _EQUAL_RANK) -> str:
        among = f" (one of {self.count:,} such rows)" if self.count > _SHOWN else ""
        places = f"{self.where} and {other_name}, {self.other_where}"
        return f"{places}, give different {self.dataset} for one key{among}; {remedy}"


def conflicts(
    warehouse: Warehouse, dataset: str, file_ids: list[int], changed: tuple[int, int] | None = None
) -> list[Conflict]:
    """The first few for each pair of files, seen from both sides.

    `changed` gives the ids of a file's earlier and later content. Of the later, only the rows that are new then count.
    """
    chosen, rows = f"where src_file in {file_ids}", f"written.{dataset}"
    if changed:
        same = " and ".join(f'old."{name}" is not distinct from now."{name}"' for name in DATASETS[dataset].names)
        rows = f"""(
            from {rows} where src_file != {changed[1]} union all
            select now.* from (from {rows} where src_file = {changed[1]}) as now
            anti join (from {rows} where src_file = {changed[0]}) as old on {same})"""
    pairs = _meter_pairs(rows, chosen) if dataset == "meter_data" else _pairs(DATASETS[dataset], rows, chosen)
    found = warehouse.connection.execute(f"""
        select *, count(*) over (partition by file_id, other_id) from ({pairs})
        qualify row_number() over (partition by file_id, other_id order by part, row, other_row) <= {_SHOWN}
        order by all
    """).fetchall()
    return [
        Conflict(dataset, a, place(part, row), b, place(other_part, other_row), n)
        for a, part, row, b, other_part, other_row, n in found
    ]


_PLACES = """a.src_file as file_id, a.src_part as part, a.src_row as row,
             b.src_file as other_id, b.src_part as other_part, b.src_row as other_row"""


def _pairs(dataset: Dataset, rows: str, chosen: str) -> str:
    cells = {c.name: folded_sql(f'"{c.name}"') if c.is_id else f'"{c.name}"' for c in dataset.columns}
    key = ", ".join(cells[name] for name in dataset.key)
    values = ", ".join(cell for name, cell in cells.items() if name != "reported_on")
    dated = "max(reported_on)" if "reported_on" in dataset.names else "null::date"
    return f"""
        with keyed as materialized (
            select row({key}) as key, src_file, min(src_part) as src_part, min(src_row) as src_row,
                   list_sort(list(hash({values}))) as content, {dated} as dated
            from {rows} {chosen} group by key, src_file
            qualify count(*) over (partition by key) > 1
        )
        select {_PLACES} from keyed a join keyed b on a.key is not distinct from b.key
        where a.content != b.content and (a.dated = b.dated) is not false
    """


def _meter_pairs(rows: str, chosen: str) -> str:
    """Only the times at which two files cover one meter are compared."""
    energy = "coalesce(mwh, kwh / 1000, mw * interval_minutes / 60, kw * interval_minutes / 60000)"
    return f"""
        with coverage as materialized (
            select src_file, meter_id, {folded_sql("meter_id")} as meter, min(first_start) as first,
                max(last_end) as last
            from written.meter_spans {chosen} group by src_file, meter_id
        ), contested as (
            select a.src_file, a.meter_id, a.meter, min(greatest(a.first, b.first)) - interval 1 hour as first,
                max(least(a.last, b.last)) as last
            from coverage a join coverage b
                on a.meter = b.meter and a.src_file != b.src_file and a.first < b.last and b.first < a.last
            group by all
        ), readings as materialized (
            select r.* exclude ({", ".join(METER_UNITS)}), date_trunc('hour', interval_start) as hour,
                {energy} as energy, c.meter,
                   interval_start + to_minutes(interval_minutes) as interval_end
            from {rows} r join contested c
                on r.src_file = c.src_file and r.meter_id = c.meter_id and r.interval_start between c.first and c.last
        )
        select {_PLACES} from readings a join readings b
            on a.meter = b.meter and a.hour = b.hour and a.src_file != b.src_file
            and a.interval_start < b.interval_end and b.interval_start < a.interval_end
        where a.interval_minutes != b.interval_minutes or abs(a.energy - b.energy) > 1e-14 * abs(a.energy)
    """
