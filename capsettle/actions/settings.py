"""The methods that change a workspace's settings and interest rates."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from assets.database import machine_faults
from assets.errors import UsageError
from assets.locks import writer_lock
from capsettle.actions.base import Base
from capsettle.arguments import Day, checked_day


class Settings(Base):
    def settings(self) -> tuple[dict[str, Any], str]:
        """What `capsettle.toml` sets, by names like `issuer.name`, and a token that changes with the file."""
        from assets.billing.settings_file import saved_settings

        with machine_faults():
            return saved_settings(self.workspace)

    def change_settings(self, changes: Mapping[str, Any], *, expect: str | None = None) -> None:
        """Set these names in `capsettle.toml`, or with None unset them. The rest of the file stays as it is.

        Given the token from `settings` as `expect`, it refuses if the file has changed since.
        """
        from assets.billing.settings_file import change_settings

        with machine_faults(), writer_lock(self.workspace, self._say):
            change_settings(self.workspace, changes, expect)

    def add_interest_rates(self, rates: Mapping[Day, Decimal | float | str]) -> None:
        """Put a file in the inbox with the annual rate, in percent, of the quarter that starts on each day."""
        from assets.billing.entered_rates import enter_rates

        given = {day: str(rate) for start, rate in rates.items() if (day := checked_day(start))}
        if not given:
            raise UsageError("Give the first day of a quarter and its rate, like {'2025-01-01': 8.04}.")
        with machine_faults(), writer_lock(self.workspace, self._say):
            name = enter_rates(self.ledger(), given)
        self._say(f"Saved {name} in the inbox." if name else "The inbox already has these rates.")
