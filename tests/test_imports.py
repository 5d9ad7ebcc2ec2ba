"""Which modules may import which. The programs are found, not listed."""

from itertools import permutations

import grimp
import pytest

from validations.declare import PROGRAMS


@pytest.fixture(scope="module")
def graph():
    return grimp.build_graph("assets", "orchestration", "validations", include_external_packages=True, cache_dir=None)


def inside(graph, package):
    return {package, *graph.find_descendants(package)}


def test_programs_never_import_each_other(graph):
    pairs = permutations([f"assets.programs.{name}" for name in PROGRAMS], 2)
    assert [pair for pair in pairs if graph.chain_exists(*pair, as_packages=True)] == []


def test_rules_import_neither_dagster_nor_duckdb(graph):
    packages = [f"assets.programs.{name}" for name in (*PROGRAMS, "common")] + ["assets.determinants"]
    rules = [m for package in packages for m in inside(graph, package)]
    banned = {"dagster", "dagster_dbt", "duckdb", "dbt"}
    assert [module for module in rules if graph.find_upstream_modules(module) & banned] == []


def test_the_core_imports_no_program(graph):
    programs = set().union(*(inside(graph, f"assets.programs.{name}") for name in PROGRAMS))
    importers = {other for module in programs for other in graph.find_modules_that_directly_import(module)}
    assert importers - programs == set()
