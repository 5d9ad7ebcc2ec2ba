"""Issuing in two steps: a page shows the invoices that a form would make, and its own form then makes just those."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from flask import request

from assets.billing.listing import invoice_table
from assets.ledger.ledger import Ledger
from capsettle.books import Books
from capsettle.workbench.bench import bench
from capsettle.workbench.jobs import Job

if TYPE_CHECKING:
    from assets.billing.issuing import Issued


def confirmed(title: str, back: str, fields: dict[str, str], act: Callable[[Books, str | None], "Issued"]) -> Job:
    """Start the job of either step. `act` is given the token of what was shown, or None for the first step.

    `fields` are what the first step's page must send again.
    """
    own, expect, action = bench(), request.form.get("expect"), request.script_root + request.path
    key = action, *sorted(request.form.items())

    def work(say: Callable[[str], None]) -> dict[str, Any]:
        from assets.billing.issuing import NotReady

        say("Working out the invoices" if expect is None else "Issuing")
        try:
            issued = act(own.books(say), expect)
        except NotReady as error:
            if expect is not None or not error.missing_rates:
                raise
            return {"missing_rates": error.missing_rates, "action": action, "fields": fields}
        # The dates are sent as they were shown, since midnight or another tab's settings could change the defaults.
        dates = {name: str(getattr(one, name)) for one in issued.invoices[:1] for name in ("date", "due")}
        return {
            # It is read when the page is, so that one which has since been reversed says so.
            "invoices": lambda: invoice_table(Ledger.read(own.workspace), issued.invoices).to_dicts(),
            "warnings": issued.warnings,
            "action": action,
            "fields": fields | dates | {"expect": issued.token},
        }

    if expect is None:
        return own.jobs.start(title, "job_confirm.html", back, work, key)
    return own.once(key, lambda: own.jobs.start(title, "job_issue.html", back, work))
