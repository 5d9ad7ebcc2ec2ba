"""A lineage is walked by shortcuts. Each must give what the plain walk gives, on the steps of the demo's lines."""

from collections import Counter
from functools import cache

import pytest

from assets.determinants.lineage import Lineage
from assets.determinants.linked_row import RowNode
from assets.determinants.node import decimals_of
from assets.determinants.scalar import evaluate
from assets.reports.explain.view import SMALL, View

MONTHS = [("2015-02", "cpm"), ("2015-02", "rmr"), ("2005-07", "drp"), ("2015-09", "per")]
# Of each determinant, for each party.
EXAMPLES = 40


def steps_seen(ledger, month, program):
    """Yields each party's view, with rules that its lines rest on."""
    lineage = Lineage(ledger.sheet(ledger.current()[month, program]))
    for (party,), lines in lineage.sheet.lines().group_by("party", maintain_order=True):
        view, seen, met = View(ledger.file, lineage.sheet.time_zone, party), set(), Counter()
        waiting = [lineage.line(*line) for line in lines.select("party", "subject", "charge").rows()]
        while waiting:
            if (node := waiting.pop()).kind == "rule" and node not in seen:
                seen.add(node)
                met[kind := (node.place and node.place.table.name, node.name)] += 1
                if met[kind] <= EXAMPLES:
                    waiting += [item.node for item in view.inputs(node)]
                    yield view, node


def sources_below(view, node):
    own = [node.source] if node.source else []
    return own + [source for item in view.inputs(node) for source in sources_below(view, item.node)]


def read_in_working(node):
    read = {}
    evaluate(node.formula, lambda ref: decimals_of(read.setdefault(ref.text, node.linked.fetch(ref))))
    return list(read)


@pytest.mark.parametrize(("month", "program"), MONTHS)
def test_a_step_reads_what_working_out_its_formula_reads(settled_demo, month, program):
    nodes = [node for _, node in steps_seen(settled_demo.ledger, month, program) if isinstance(node, RowNode)]
    assert any(" if " in node.formula for node in nodes)
    assert [list(node.reads) for node in nodes] == list(map(read_in_working, nodes))


@pytest.mark.parametrize(("month", "program"), MONTHS)
def test_a_small_step_is_one_with_few_values_below_it_and_cites_all_their_rows(settled_demo, month, program):
    found = set()
    for view, node in steps_seen(settled_demo.ledger, month, program):

        @cache
        def size(node, view=view):
            total = SMALL + 1 if node.carried else 1
            for item in () if node.carried else view.inputs(node):
                if (total := total + size(item.node)) > SMALL:
                    break
            return total

        sources = view.sources_if_small(node)
        found.add(sources is None)
        assert (sources is not None) == (size(node) <= SMALL), (node.name, node.about)
        if sources is not None:
            assert list(dict.fromkeys(sources)) == list(dict.fromkeys(sources_below(view, node)))
    assert found == {True, False}
