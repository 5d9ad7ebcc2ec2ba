"""What has changed since a party was billed, as a waterfall by cause."""

from decimal import Decimal
from itertools import accumulate
from typing import Any

import polars as pl
from flask import Blueprint, render_template, request

from assets.ledger.ledger import Ledger
from assets.ledger.records import Version
from assets.reports.differences import changed_lines
from assets.reports.explain.view import View
from assets.reports.lookup import version_of
from assets.reports.waterfall import Start, Step, starting_versions, waterfall
from assets.text import money
from capsettle.workbench.bench import bench
from capsettle.workbench.drawing import Bar, Chart, chart
from capsettle.workbench.links import paging
from capsettle.workbench.pages.line import row_link
from capsettle.workbench.pages.review import chosen

pages = Blueprint("changes", __name__, url_prefix="/changes")


def _total(ledger: Ledger, version: Version, party: str) -> Decimal:
    return Decimal(ledger.lines([version]).filter(party=party)["amount"].sum())


def _moved(ledger: Ledger, version: Version) -> list[dict[str, Any]]:
    billed, other = starting_versions(ledger, version.month, version.program)
    found = []
    for start in {one.version.version: one.version for one in (*billed.values(), other)}.values():
        old, new = ledger.lines([start]), ledger.lines([version])
        was = dict(old.group_by("party").agg(pl.col("amount").sum()).rows())
        moves = changed_lines(old, new).group_by("party").agg(change=(pl.col("new") - pl.col("old")).sum())
        found += [
            {"posted": version, "party": party, "start": billed.get(party, other)}
            | {"was": was.get(party, Decimal(0)), "change": change}
            for party, change in moves.rows()
            if billed.get(party, other).version == start
        ]
    return sorted(found, key=lambda row: row["party"])


@pages.get("")
def index() -> str:
    ledger = bench().ledger()
    resettled = [version for version in ledger.current().values() if version.version > 1]
    rows = [row for version in reversed(resettled) for row in _moved(ledger, version)]
    page = paging(len(rows))
    return render_template("changes.html", ledger=ledger, rows=rows[page.start : page.end], page=page)


def _ends(month: str, program: str) -> tuple[Ledger, Start, Version]:
    chosen(month, program)
    ledger, party = bench().ledger(), request.args["party"]
    version = version_of(ledger, month, program)
    billed, other = starting_versions(ledger, month, program)
    return ledger, billed.get(party, other), version


@pages.get("/<month>/<program>")
def party(month: str, program: str) -> str:
    ledger, start, version = _ends(month, program)
    party = request.args["party"]
    was, now = (_total(ledger, one, party) for one in (start.version, version))
    return render_template("change.html", ledger=ledger, party=party, start=start, posted=version, was=was, now=now)


def _drawn(was: Decimal, steps: list[Step], first: str) -> tuple[Chart, bool]:
    """Also returns whether the axis leaves out 0, as it must for small changes to a large amount to show."""
    levels = list(map(float, accumulate((step.amount for step in steps), initial=was)))
    low, high = min(levels), max(levels)
    span = high - low
    floor = low - span * 0.6 if low > 2 * span > 0 else high + span * 0.6 if high < -2 * span < 0 else 0
    bars = [
        Bar(0, floor, levels[0], f"{first}: {money(was)}", "total"),
        *(
            Bar(
                n,
                levels[n - 1],
                levels[n],
                f"{step.cause}: {money(step.amount)}",
                "paid" if step.amount > 0 else "charged",
                f"#cause-{n}",
            )
            for n, step in enumerate(steps, 1)
        ),
        Bar(len(levels), floor, levels[-1], f"Now: {money(levels[-1])}", "total"),
    ]
    return chart(bars, [first, *(f"Cause {n}" for n in range(1, len(levels))), "Now"], floor, 1080), bool(floor)


@pages.get("/<month>/<program>/causes")
def causes(month: str, program: str) -> str:
    ledger, (start, is_billed, _), version = _ends(month, program)
    party = request.args["party"]
    steps = bench().kept("causes", (start[:3], version[:3], party), lambda: waterfall(ledger, start, party))
    drawn, is_cut = _drawn(_total(ledger, start, party), steps, "Billed" if is_billed else f"Version {start.version}")
    view = View(ledger.file, "UTC")
    return render_template(
        "change_causes.html",
        steps=steps,
        cells=[list(dict.fromkeys(cause for change in step.changes for cause in change.causes)) for step in steps],
        chart=drawn,
        is_cut=is_cut,
        cite=view.cite,
        row_link=row_link,
    )
