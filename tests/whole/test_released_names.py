"""Every public name of each release, read from git, against today's product. `releases/check` tries only some."""

import ast
import dataclasses
import importlib
import inspect
import io
import subprocess
import tarfile

import pytest

from assets.settlement.held_session import OverPosting
from tests.desk import ROOT

RELEASES = ["04c9ca9"]
# What a call of a released class really makes, where that is a subclass.
MADE = {"assets.settlement.session.Session": OverPosting}


def modules_of(commit):
    done = subprocess.run(
        ["git", "archive", commit, "assets", "orchestration", "validations"], cwd=ROOT, capture_output=True
    )
    if done.returncode:
        pytest.skip(f"this checkout does not have the commit {commit}")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
        return {
            member.name.removesuffix(".py").removesuffix("/__init__").replace("/", "."): ast.parse(
                archive.extractfile(member).read()
            )
            for member in archive
            if member.name.endswith(".py")
        }


def public(body):
    for node in body:
        names = [node.name] if isinstance(node, ast.FunctionDef | ast.ClassDef) else []
        if isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names = [part.id for target in targets for part in ast.walk(target) if isinstance(part, ast.Name)]
        yield from ((name, node) for name in names if name == "__init__" or not name.startswith("_"))


def takes_the_same(function, node):
    """Whether it takes the released arguments in their places, by their names, and with the optional ones left out."""
    signature, released = inspect.signature(function), node.args
    names = [argument.arg for argument in released.args if argument.arg != "cls"]
    required = names[: len(names) - len(released.defaults)]
    keywords = dict.fromkeys(argument.arg for argument in released.kwonlyargs)
    try:
        signature.bind(**dict.fromkeys(required), **keywords)
    except TypeError:
        return False
    return list(signature.parameters)[: len(names)] == names


def broken(owner, path, body):
    fields = [field.name for field in dataclasses.fields(owner)] if dataclasses.is_dataclass(owner) else []
    for name, node in public(body):
        if not hasattr(owner, name):
            yield from [f"{path}.{name} is gone"] * (name not in fields)
            continue
        found = MADE.get(f"{path}.{name}") or getattr(owner, name)
        if isinstance(node, ast.ClassDef):
            yield from broken(found, f"{path}.{name}", node.body)
        elif isinstance(node, ast.FunctionDef) and (inspect.isfunction(found) or inspect.ismethod(found)):
            yield from [f"{path}.{name} takes other arguments"] * (not takes_the_same(found, node))


@pytest.mark.parametrize("commit", RELEASES)
def test_each_is_still_there_and_takes_the_same_arguments(commit):
    modules = modules_of(commit)
    assert len(modules) > 100
    assert [p for name, tree in modules.items() for p in broken(importlib.import_module(name), name, tree.body)] == []


def test_the_comparison_notices_a_lost_name_and_a_changed_argument():
    released = ast.parse("LIMIT = 1\ndef dedent(words): ...\ndef indent(text): ...\ndef wrap(text, width=1): ...")
    assert list(broken(importlib.import_module("textwrap"), "textwrap", released.body)) == [
        "textwrap.LIMIT is gone",
        "textwrap.dedent takes other arguments",
        "textwrap.indent takes other arguments",
    ]


def test_measures_out_of_range_are_found_by_table_and_row():
    from validations.expectations import validate

    rows = [("2016-01", "A", 5.0), ("2016-01", "B", 50.0), ("2016-02", "A", -1.0)]
    measures = [
        {"name": "none", "low": 0, "high": 1, "rows": []},
        {"name": "price", "low": 0, "high": 10, "rows": rows},
        {"name": "load", "low": None, "high": 10, "rows": rows},
    ]
    assert validate(program="cpm", measures=measures)["unexpected"] == [[1, 1], [1, 2], [2, 1]]
