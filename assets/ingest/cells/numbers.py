"""Numbers as people write them: `$1,234.50`, `(12.00)`, `1.234,5`, `95%`."""

import polars as pl

from assets.ingest.layout import setting
from assets.ingest.problems import ROW, Report

# Reads as a thousand or as one, depending on the decimal mark.
_EITHER = r"^[-+]?[1-9]\d{0,2}[.,]\d{3}$"
# No one writes a thousands mark after a lone 0.
FRACTION = {".": r"^[-+($ ]*0\.\d", ",": r"^[-+($ ]*0,\d"}
_VALID = {
    ".": r"^[-+]?(\d{1,3}(,\d{3})+|\d*)(\.\d*)?([eE][-+]?\d+)?$",
    ",": r"^[-+]?(\d{1,3}(\.\d{3})+|\d*)(,\d*)?([eE][-+]?\d+)?$",
}


def _bare(text: pl.Expr) -> pl.Expr:
    """Without currency sign, grouping spaces or percent sign, and with a plain minus in front."""
    return (
        text.str.normalize("NFKC")
        .str.replace_all("[−–]", "-")
        .str.replace_all(r"^\$\s*-\s*$", "0")  # The accounting format's zero.
        .str.replace_all(r"\s*(US)?\$\s*|\s*%$", "")
        .str.replace_all(r"[ '’](\d{3})\b", "$1")
        .str.replace(r"^\(\s*([^-+].*?)\s*\)$", "-$1")
        .str.replace(r"^([\d.,]+)-$", "-$1")
    )


def decimal_mark(cells: pl.DataFrame, columns: list[str], delimiter: str | None, report: Report) -> str:
    """The table's decimal mark, from the numbers that can be read only one way."""
    suspect = delimiter == ";" or any(cells[name].str.contains(",").any() for name in columns)
    if not suspect or not columns:
        return "."
    text = cells.unpivot(columns, index=ROW, value_name="cell").drop_nulls().with_columns(bare=_bare(pl.col("cell")))
    marked = text.filter(pl.col("bare").str.contains("[.,]"))
    either = pl.col("bare").str.contains(_EITHER)
    votes = {mark: marked.filter(~either, pl.col("bare").str.contains(valid)).height for mark, valid in _VALID.items()}
    if any(votes.values()):
        return max(votes, key=lambda mark: votes[mark])
    if text["cell"].str.starts_with("$").any():
        return "."
    for (column,), rows in marked.filter(either).group_by("variable", maintain_order=True):
        report.reject(
            str(column), rows[ROW], f"may have a decimal mark or a thousands mark; {setting('decimal', '.', ',')}"
        )
    return "."


def parse_numbers(cells: pl.DataFrame, column: str, mark: str, unit: str, report: Report) -> pl.Series:
    text = cells[column]
    if mark == ".":
        numbers = text.cast(pl.Float64, strict=False)
        if numbers.null_count() == text.null_count() and numbers.is_finite().all():
            return numbers
    bare = _bare(pl.col(column))
    plain = bare.str.replace_all("," if mark == "." else ".", "", literal=True).str.replace(",", ".", literal=True)
    percent = pl.col(column).str.ends_with("%")
    if unit == "":  # Shifting the exponent keeps 1.2% exactly the float of 0.012.
        plain = pl.when(percent).then(plain + "e-2").otherwise(plain)
    readable = bare.str.contains(_VALID[mark]) & (~percent | pl.lit(unit in ("", "%")))
    numbers = cells.select(pl.when(readable).then(plain.cast(pl.Float64, strict=False)).alias(column)).to_series()
    example = "1234.5" if mark == "." else "1234,5"
    report.reject(
        column,
        cells[ROW].filter(text.is_not_null() & ~numbers.is_finite().fill_null(False)),
        f"is not a number; write it like {example}, with no unit",
    )
    return numbers
