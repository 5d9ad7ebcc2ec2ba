"""Spares most tests the fixed costs of the libraries, without changing any row that they see.

The demo, the tests that ask for `real_dbt`, and all that run in another process take none of these.
"""

import hashlib
import os
from functools import partial
from types import SimpleNamespace
from unittest import mock

from assets import database
from assets.database import literal, opened
from assets.ingest import pieces, read
from assets.ledger.session import Session
from assets.pipeline.staging import load_tables, stage_models
from assets.warehouse import dbt, raw
from assets.warehouse.staging import require_success
from orchestration.instance import open_instance
from tests import attachment

# DuckDB clears, sums and writes whole blocks, however few the rows. This is its smallest.
_BLOCK_BYTES = 2**14
# As dbt's `by_month` does, or the whole calendar would be cut into hours.
_IN_METERED_MONTHS = """
    set variable month_start = (select min(month_start) from int_meter_months);
    set variable month_end = (select max(month_end) from int_meter_months);
    {};
    reset variable month_start; reset variable month_end
"""
REAL_DBT, _READ_FILE = dbt.build, read.read_file


def build_with_dbt(workspace):
    """Have dbt build every model, and keep the rows of those that no file feeds. Dagster makes its tables too."""
    with open_instance(workspace):
        pass
    models = dbt.models_of(workspace)
    with mock.patch.object(raw, "opened", partial(opened, block_bytes=_BLOCK_BYTES)):
        load_tables(session := Session(workspace, "test", print))
        require_success(stage_models(session, models), workspace)
    with opened(workspace.warehouse, "warehouse") as connection:
        for model in (model for model in models.values() if not model.datasets and not model.is_view):
            connection.table(model.name).write_parquet(str(workspace.state / "dbt" / f"{model.name}.parquet"))
        # Every view is parsed each time that the file is attached, and a run makes those that it needs.
        parents = {name for model in models.values() for name in model.ancestors}
        for model in (model for model in models.values() if model.is_plain and model.name not in parents):
            connection.execute(f"drop view {model.name}; delete from raw.built where model = '{model.name}'")


def repack(workspace):
    """Write the warehouse again in the smallest blocks."""
    old = workspace.warehouse.rename(workspace.warehouse.with_name("old.duckdb"))
    with opened(workspace.warehouse, "warehouse", block_bytes=_BLOCK_BYTES) as connection:
        connection.execute(f"attach {literal(old)} as old (read_only); copy from database old to warehouse; detach old")
    old.unlink()


def compiled_dbt(built):
    """A stand-in for `dbt build` that runs the SQL which dbt compiled in that workspace, data tests included."""
    folder, models = built / "dbt", dbt.models_of(SimpleNamespace(state=built))
    sql = {path.stem: path.read_text() for path in folder.glob("compiled/**/*.sql")}
    sql |= {path.stem: f"from '{path}'" for path in folder.glob("*.parquet")}
    constant = {test for model in models.values() if not model.datasets for test in model.tests}

    def build(workspace, warehouse, names):
        with raw.opened(warehouse, "warehouse") as connection:
            there = {name for (name,) in connection.execute("select model from raw.built").fetchall()}
            for name in names:
                if name in there and models[name].is_view:
                    continue
                if name in models:
                    kind = "view" if models[name].is_view else "table"
                    create = f"create or replace {kind} {name} as ({sql[name]}\n)"
                    connection.execute(_IN_METERED_MONTHS.format(create) if name == "int_meter_days" else create)
                elif name not in constant:
                    assert connection.execute(sql[name]).fetchall() == [], f"the data test {name} failed"
        return [dbt.Ran(name, "success", 0, "") for name in names]

    return build


_contents = {}


def _read_once(path, name, layout_toml=None, spill=None, **options):
    if pieces.is_large(path):
        return _READ_FILE(path, name, layout_toml, spill=spill, **options)
    key = hashlib.sha256(path.read_bytes()).digest(), name, layout_toml, *options.items()
    if key not in _contents:
        _contents[key] = _READ_FILE(path, name, layout_toml, **options)
    return _contents[key]


def take(patch, built):
    """Runs read each content once, use dbt's compiled SQL, and wait neither for the disk nor for DuckDB's threads."""
    patch.setattr(dbt, "build", compiled_dbt(built.state))
    patch.setattr(attachment, "is_shared", True)
    patch.setattr(read, "read_file", _read_once)
    patch.setattr(os, "fsync", lambda _: None)
    patch.setitem(database._CONFIG, "threads", 1)
    patch.setitem(database._CONFIG, "default_block_size", _BLOCK_BYTES)
