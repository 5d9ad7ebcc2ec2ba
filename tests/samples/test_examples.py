"""Each program's examples, which are synthetic, settle by themselves."""

import pytest

from assets.samples.examples import example_files
from validations.declare import PROGRAMS


@pytest.mark.parametrize("program", PROGRAMS)
def test_a_programs_examples_settle_to_a_statement_with_no_finding(desk, program):
    for name, text in example_files(program).items():
        desk.put(name, text)
    assert {posted for posted, _ in desk.run(plausibility=True)} == {program}, (desk.refused(), desk.held())
    assert (desk.refused(), desk.held(), [finding.text for finding in desk.findings()]) == ({}, {}, [])
    assert any(amount for key, amount in desk.all_lines().items() if key[4] != "adjustment")
    assert list(desk.workspace.out.rglob(f"*{program}*/*.html"))
