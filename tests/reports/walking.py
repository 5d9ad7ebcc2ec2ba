"""Which lines use a row, found the slow way: by walking down from every line."""

import random
from collections import defaultdict

from assets.determinants.lineage import Lineage
from assets.ledger.ledger import LINE_KEY
from assets.reports.explain.uses import dependent_lines


def users_of_each_row(ledger, program):
    below, family, users = {}, {}, defaultdict(set)

    def rows_below(node):
        if node not in below:
            sources = filter(None, (node.source, *(place.source for place in node.choices)))
            own = frozenset((source.file_id, row) for source in sources for row in source.rows)
            below[node] = own.union(*(rows_below(item.node) for item in node.inputs))
        return below[node]

    for version in ledger.current(program).values():
        lineage = family.setdefault(version.sheet, Lineage(ledger.sheet(version), family))
        for line in ledger.lines([version]).select(LINE_KEY).rows():
            for row in rows_below(lineage.line(*line[2:])):
                users[row].add(line)
    return users


def check_uses(ledger, program, rows_of_a_file):
    """Tries rows that some line uses, and the rows after them, which often none does. Returns how many."""
    users, versions = users_of_each_row(ledger, program), list(ledger.current(program).values())
    chance, tried = random.Random(16), 0
    for file_id in sorted({file_id for file_id, _ in users}):
        rows = sorted({row + step for other, row in users if other == file_id for step in (0, 1)})
        for row in chance.sample(rows, min(len(rows), rows_of_a_file)):
            found = dependent_lines(ledger, versions, {file_id: {row}}).select(LINE_KEY).rows()
            assert set(found) == users.get((file_id, row), set()), (ledger.file_name(file_id), row)
            tried += 1
    return tried
