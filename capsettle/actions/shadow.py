"""The methods that keep a participant's books."""

import polars as pl

from assets.ledger.ledger import LINE_SCHEMA
from capsettle.actions.base import Base


class Shadow(Base):
    def latest_statement_lines(self, month: str | None = None, program: str | None = None) -> pl.DataFrame:
        """The lines of the statements that stand, in our names and signs, each with its `statement`."""
        return pl.DataFrame(schema={**LINE_SCHEMA, "statement": pl.String}).drop("version")
