"""Which modules may import which, and what a release let users import. The programs are found, not listed."""

import importlib
import inspect
import json
from itertools import permutations

import grimp
import pytest

from validations.declare import PROGRAMS

# These present a month that is already posted, and so read the ledger.
PRESENTATION = ("charts", "sheets", "reports")


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("assets", "orchestration", "validations", include_external_packages=True, cache_dir=None)


def inside(graph, package):
    return {package, *graph.find_descendants(package)}


def test_programs_never_import_each_other(graph):
    pairs = permutations([f"assets.{name}" for name in PROGRAMS], 2)
    assert [pair for pair in pairs if graph.chain_exists(*pair, as_packages=True)] == []


def test_rules_import_neither_dagster_nor_duckdb(graph):
    packages = [f"assets.{name}" for name in (*PROGRAMS, "determinants", "common")]
    rules = [m for package in packages for m in inside(graph, package) if m.rpartition(".")[2] not in PRESENTATION]
    banned = {"dagster", "dagster_dbt", "duckdb", "dbt"}
    assert [module for module in rules if graph.find_upstream_modules(module) & banned] == []


def test_the_core_imports_no_program(graph):
    programs = set().union(*(inside(graph, f"assets.{name}") for name in PROGRAMS))
    importers = {other for module in programs for other in graph.find_modules_that_directly_import(module)}
    assert importers - programs == {"assets.reports.statements.designations"}  # Kept for a released import.


def test_a_released_function_is_still_a_plain_one_with_the_same_arguments(shared):
    """Wrapping one in a cache hides its arguments from a program that inspects it."""
    released = [
        name.split()
        for path in shared.glob("releases/*/printed.json")
        for name in json.loads(path.read_text())["names"]
        if " argument " in name
    ]
    assert released
    for name, _, position, argument in released:
        module, _, attribute = name.rpartition(".")
        function = getattr(importlib.import_module(module), attribute)
        assert inspect.isfunction(function), name
        assert list(inspect.signature(function).parameters)[int(position)] == argument, name
