"""What one party may see of a lineage. Other parties' figures reach it only as totals."""

from assets.determinants.node import Input, LongSum, Node, Reads, by_ref

SEALED = "sealed"


class Sight:
    def __init__(self, party: str | None) -> None:
        """With no party, it sees everything."""
        self.party, self.own = party, {None, party}
        self._inputs: dict[Node, list[Input]] = {}

    def is_foreign(self, party: str | None) -> bool:
        return self.party is not None and party not in self.own

    def _reads_foreign(self, node: Node) -> bool:
        for terms in node.reads.values() if self.party else ():
            if type(terms) is LongSum:
                if not terms.parties <= self.own:
                    return True
            else:
                for item in terms:
                    if item.node.party not in self.own:
                        return True
        return False

    def inputs(self, node: Node) -> list[Input]:
        if (inputs := self._inputs.get(node)) is None:
            inputs = self._inputs[node] = self._sealed(node.inputs) if self._reads_foreign(node) else node.inputs
        return inputs

    def reads(self, node: Node) -> Reads:
        """The same inputs, with the terms of each sum together. A long sum's have no nodes yet."""
        return by_ref(self.inputs(node)) if self._reads_foreign(node) else node.reads

    def _sealed(self, inputs: list[Input]) -> list[Input]:
        """Other parties' terms of one sum or split become a single total."""
        foreign: dict[str, list[Input]] = {}
        for item in inputs:
            if self.is_foreign(item.node.party):
                foreign.setdefault(item.ref.replace("smaller_ids.", "larger_ids."), []).append(item)
        totals = []
        for ref, items in foreign.items():
            first = items[0].node
            value = sum(item.node.value for item in items)
            totals.append(
                Input(ref, Node(first.name, SEALED, value, first.unit, "Of other parties, in total", first.clause))
            )
        return [item for item in inputs if not self.is_foreign(item.node.party)] + totals
