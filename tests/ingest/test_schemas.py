"""pandera itself finds what cannot be right, in every dataset."""

from datetime import date

import polars as pl
import pytest
from pandera.errors import SchemaErrors

from assets.samples.templates import template
from validations.datasets import DATASETS
from validations.schemas import breaks_key, schema, violations


def test_the_failure_cases_name_each_rule_and_row(read):
    dataset = DATASETS["outages"]
    row = read("outages", template(dataset)).tables["outages"].head(1)
    faults = {"resource_id": pl.lit(None), "kind": pl.lit("sudden"), "curtailed_mw": pl.lit(-1), "start": pl.col("end")}
    faults["start"] += pl.duration(days=1)
    rows = pl.concat([row, *(row.with_columns(to.cast(row[name].dtype).alias(name)) for name, to in faults.items())])
    with pytest.raises(SchemaErrors) as caught:
        schema(dataset).validate(rows, lazy=True)
    assert sorted(caught.value.failure_cases["index"]) == [1, 2, 3, 4]
    found = {broken.column: broken.rows["index"].to_list() for broken in violations(dataset, rows.with_row_index())}
    assert found == {"resource_id": [1], "kind": [2], "curtailed_mw": [3], "end": [4]}
    assert breaks_key(DATASETS["interest_rates"], pl.DataFrame({"quarter_start": [1, 2, 1]})).sum() == 2


def test_no_dataset_takes_a_date_past_the_years_that_are_settled():
    for dataset in DATASETS.values():
        for column in (column for column in dataset.columns if column.kind in ("date", "month", "instant")):
            late = pl.lit("9999-12" if column.kind == "month" else date(9999, 12, 31))
            rows = pl.DataFrame(schema=dataset.dtypes).clear(1)
            rows = rows.with_columns(late.cast(dataset.dtypes[column.name]).alias(column.name))
            said = [broken.remedy for broken in violations(dataset, rows) if broken.column == column.name]
            assert any("outside the years" in remedy for remedy in said), (dataset.name, column.name)
