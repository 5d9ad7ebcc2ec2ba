"""Day-ahead prices are never read as real-time ones."""

import re

import polars as pl

from assets.ingest.files.grid import Table
from assets.ingest.problems import ROW, place, quoted
from assets.ingest.reading import Reading
from assets.ingest.stated import words
from validations.declare import Dataset

MARKET = "market"
DAY_AHEAD, HOUR_AHEAD, REAL_TIME = "day_ahead", "hour_ahead", "real_time"
# Residual unit commitment pays for availability. Its prices are not of energy.
_RUC = "RUC"
_NAMES = {
    DAY_AHEAD: r"day\W*ahead|\b(da|dam|dalmp|lmpda|ifm)\b",
    HOUR_AHEAD: r"hour\W*ahead|\bhasp\b",
    REAL_TIME: r"real\W*time|\b(rt|rtm|rtd|rtpd|fmm|rtlmp|lmprt)\b",
}
_COLUMN = "market(type|runid|run|name)|(price|lmp)?type"
_SAY_SO = 'if they are real-time prices, put market = "real_time" under [values] in layout.toml'


def is_priced(dataset: Dataset) -> bool:
    """Whether it holds an ISO's prices, of which there are several markets."""
    return dataset.averaged and "price" in dataset.names


def named_market(text: str) -> str | None:
    if re.search(r"\bruc\b", words(text), re.I):
        return _RUC
    found = [market for market, pattern in _NAMES.items() if re.search(pattern, words(text), re.I)]
    return found[0] if len(found) == 1 else None


def _stated(table: Table, cells: pl.DataFrame, reading: Reading) -> tuple[str, pl.Series] | None:
    """The place that names the market, and each row's."""
    own = cells[MARKET].alias(table.headers.get(MARKET, MARKET)) if MARKET in cells.columns else None
    for given in (own, table.beside(_COLUMN, cells[ROW], reading.layout.ignore)):
        if given is not None and any((found := {c: named_market(c) for c in given.drop_nulls().unique()}).values()):
            return f"the column {given.name}", given.replace_strict(found, default=None, return_dtype=pl.String)
    places = {
        "layout's market": reading.layout.values.get(MARKET),
        "heading": table.headers.get("price"),
        "title": " ".join(table.titles),
        "sheet": table.grid.sheet,
    }
    for kind, text in places.items():
        if market := named_market(text or ""):
            return f"the {kind} {quoted(text)}", pl.repeat(market, cells.height, eager=True)
    return None


def in_market(
    table: Table, cells: pl.DataFrame, dataset: Dataset, reading: Reading, must_say: bool = False
) -> pl.DataFrame:
    """The rows of the markets that the dataset holds. `must_say` is for a layout that serves every market alike."""
    plain = cells.drop(MARKET, strict=False)
    if not (found := _stated(table, cells, reading)):
        hinted = named_market(re.sub(r"[^A-Za-z]", " ", table.grid.stem))
        if hinted and hinted != REAL_TIME:
            reading.doubt(f"its name suggests {hinted.replace('_', '-')} prices; {_SAY_SO}")
        elif must_say and not hinted:
            reading.doubt(f"it does not say which market its prices are from; {_SAY_SO}")
        return plain
    source, markets = found
    if (markets == _RUC).any() and not reading.heeds(f"{source} says RUC, whose prices are not of energy", since=3):
        markets = markets.replace(_RUC, DAY_AHEAD)
    if markets.has_nulls():
        row = cells[ROW].filter(markets.is_null())[0] if table.origin is None else table.header_row
        if must_say or MARKET not in cells.columns or cells[MARKET].filter(markets.is_null()).count():
            said = f"{place(table.grid.part, row)}: {source} names no market that Capsettle knows"
            reading.doubt(f"{said}, and was read as real time; write real_time or day_ahead")
    is_other = (markets != REAL_TIME).fill_null(False)
    if not is_other.any():
        return plain
    program, other = dataset.programs[0].upper(), markets.filter(is_other)[0].replace("_", "-")
    said = f"{table.where}: {source} says that these are {other} prices, and {program} uses real-time ones"
    if not reading.heeds(said, since=2):
        return plain
    is_kept = ~is_other | ((markets == DAY_AHEAD) & (MARKET in dataset.names))
    if not is_kept.any():
        reading.refuse(f"{said}; download those", since=2)
    if not is_kept.all():
        reading.warnings.append(f"the {(~is_kept).sum():,} rows that are not real-time prices were skipped")
    if (is_kept & is_other).any():
        reading.warnings.append(
            f"day-ahead prices are kept apart: {program} uses real-time ones, unless {program.lower()}.price_market "
            "is day_ahead"
        )
        plain = plain.with_columns(pl.when(is_other).then(markets).alias(MARKET))
    return plain.filter(is_kept)
