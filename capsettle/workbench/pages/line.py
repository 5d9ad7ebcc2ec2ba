"""A month's lines, and any step of one line's lineage."""

from typing import Any, NamedTuple

import polars as pl
from flask import Blueprint, Response, render_template, request

from assets.determinants.lineage import Input, Lineage, Node, Source
from assets.determinants.wording import pretty, substituted
from assets.errors import UsageError
from assets.ledger import pending
from assets.ledger.ledger import Ledger
from assets.ledger.records import SETTLED, Version
from assets.programs.common.figures import figure_of
from assets.reports.explain.precision import exact, readable, readable_working
from assets.reports.explain.view import View
from assets.reports.lookup import latest_working, not_found, version_of
from assets.text import file_name, words
from capsettle.workbench.bench import bench
from capsettle.workbench.drawing import Bar, Chart, chart
from capsettle.workbench.links import here, link, paging
from capsettle.workbench.pages.invoices import download
from capsettle.workbench.pages.review import chosen

pages = Blueprint("line", __name__)
_CHOICES_SHOWN = 200


class Shown(NamedTuple):
    """A step as a row of a table."""

    node: Node
    where: str
    # Its own page if it is a rule, or else its row of a file.
    href: str | None
    cited: str


def _version(month: str, program: str) -> tuple[Ledger, Version]:
    chosen(month, program)
    ledger = bench().ledger()
    return ledger, version_of(ledger, month, program)


def _lineage(ledger: Ledger, version: Version) -> Lineage:
    return bench().kept("lineage", version.sheet, lambda: Lineage(ledger.sheet(version)))


def _note(ledger: Ledger, version: Version) -> str | None:
    states = pending.month_states(ledger, None if ledger.is_past else bench().waiting(ledger))
    if not (state := states.get((version.month, version.program))) or state.state == SETTLED:
        return None
    return f"The month is {state.state}, and this is its last version: {'; '.join(state.reasons[:3])}."


def row_link(source: Source) -> str:
    return link("rows.row", file=source.file_id, part=source.part, rows="-".join(map(str, source.rows)))


def _matching(lines: pl.DataFrame, sought: str, columns: list[str]) -> pl.DataFrame:
    """Keep the lines that have this text as the page shows it, or whose amount starts with it."""
    sought, charge = " ".join(sought.lower().split()), pl.col("charge")
    in_words = charge.replace({name: words(name) for name in lines["charge"].unique()})
    texts = (pl.concat_str(*columns, name, separator=" ").str.replace_all(r"\s+", " ") for name in (in_words, charge))
    amounts = (amount.cast(pl.String) for amount in (pl.col("amount"), pl.col("amount").abs()))
    return lines.filter(
        pl.any_horizontal(
            *(text.str.to_lowercase().str.contains(sought, literal=True) for text in texts),
            *(amount.str.starts_with(sought.replace(",", "") or sought) for amount in amounts),
        )
    )


@pages.get("/lines/<month>/<program>")
def lines(month: str, program: str) -> str:
    ledger, version = _version(month, program)
    party, sought = request.args.get("party"), request.args.get("find")
    found = _lineage(ledger, version).sheet.lines() if request.args.get("nil") else ledger.lines([version])
    if "cents" in found.columns:
        found = found.with_columns(amount=pl.col("cents").cast(pl.Decimal(20, 2)) / 100).sort(
            "party", "subject", "charge"
        )
    found = found.filter(party=party) if party else found
    found = _matching(found, sought, ["subject"] if party else ["party", "subject"]) if sought else found
    page = paging(found.height)
    return render_template(
        "lines.html",
        ledger=ledger,
        posted=version,
        party=party,
        lines=found[page.start : page.end].to_dicts(),
        total=found["amount"].sum(),
        page=page,
        note=_note(ledger, version),
    )


def _trail(root: Node, path: str) -> list[tuple[str, Node]]:
    """Each step from the line down, with its own path. In another run, a path may end sooner."""
    trail = [("", root)]
    for part in filter(None, path.split(".")):
        inputs = trail[-1][1].inputs
        if not (part.isascii() and part.isdecimal() and len(part) < 9 and int(part) < len(inputs)):
            break
        trail.append((f"{trail[-1][0]}.{part}".lstrip("."), inputs[int(part)].node))
    return trail


def _shown(item: Input, path: str, view: View, above: Node) -> Shown:
    node = item.node
    where = view.describe(node.about, above.about)
    if item.seconds is not None and item.seconds < 3600:
        where += f", for {item.seconds / 60:g} minutes"
    if node.source:
        return Shown(node, where, row_link(node.source), view.cite([node.source]))
    return Shown(node, where, here(step=path, start=None) if node.kind == "rule" else None, "")


def _terms(node: Node, path: str, view: View) -> tuple[str, Chart] | None:
    """A chart of the longest sum that the step reads."""
    terms: dict[str, list[tuple[int, Node]]] = {}
    for position, item in enumerate(node.inputs):
        if isinstance(item.node.value, int | float) and not isinstance(item.node.value, bool):
            terms.setdefault(item.ref, []).append((position, item.node))
    longest = max(terms.values(), key=len, default=[])
    if len(longest) < 3 or not any(term.value for _, term in longest):
        return None
    labels, base = [view.describe(term.about, node.about) for _, term in longest], here(step=None, start=None)
    bars = [
        Bar(
            slot,
            0,
            term.value,
            f"{labels[slot]}: {readable(term.value, term.unit)}",
            "paid" if term.value > 0 else "charged",
        )._replace(href=f"{base}&step={f'{path}.{position}'.lstrip('.')}" if term.kind == "rule" else None)
        for slot, (position, term) in enumerate(longest)
        if term.value
    ]
    first = longest[0][1]
    return f"{first.name}{f', {first.unit}' * bool(first.unit)}", chart(
        bars, [text.split(",")[0][:16] for text in labels], width=1080
    )


@pages.get("/line/<month>/<program>")
def line(month: str, program: str) -> str:
    ledger, version = _version(month, program)
    key: dict[str, Any] = {name: request.args[name] for name in ("party", "subject", "charge")}
    every, working = Ledger.read(ledger.workspace), latest_working(ledger, version)
    versions = [one for one in every.versions if one[:2] == version[:2]]
    amounts = dict(every.lines(versions).filter(**key).select("version", "amount").rows())
    heading: dict[str, Any] = {"ledger": ledger, "posted": version, "key": key, "note": _note(ledger, version)}
    heading["versions"] = [(one, amounts.get(one.version, 0)) for one in versions]
    lineage = _lineage(ledger, working)
    if not (root := lineage.line(*key.values())):
        if not amounts and not any(every.sheet(one).lines().filter(**key).height for one in versions):
            raise UsageError(f"{program} {month} has no such line in any version.")
        return render_template("line.html", **heading, root=None)
    view, trail = View(ledger.file, lineage.sheet.time_zone), _trail(root, request.args.get("step", ""))
    path, node = trail[-1]
    page = paging(len(node.inputs))
    inputs = list(enumerate(node.inputs))[page.start : page.end]
    worked = substituted(node.formula, node.inputs) if node.kind == "rule" else ""
    is_exact = bool(request.args.get("exact"))
    shown = worked if is_exact else readable_working(worked)
    return render_template(
        "line.html",
        **heading,
        is_reworked=working != version,
        is_exact=is_exact,
        exact=exact,
        readable=exact if is_exact else readable,
        root=root,
        figure=figure_of(lineage, *key.values()),
        trail=[
            (own, step, view.describe(step.about, above.about))
            for (own, step), (_, above) in zip(trail, [trail[0], *trail], strict=False)
        ],
        node=node,
        where=view.describe(node.about),
        formula=pretty(node.formula),
        worked=f"= {worked}" if shown == worked else f"≈ {shown}",
        source=node.source and (row_link(node.source), view.cite([node.source])),
        inputs=[_shown(item, f"{path}.{position}".lstrip("."), view, node) for position, item in inputs],
        page=page,
        terms=_terms(node, path, view),
        choices=[
            (
                place.table.name,
                view.describe(place.about, node.about),
                place.source and (row_link(place.source), view.cite([place.source])),
            )
            for place in node.choices[:_CHOICES_SHOWN]
        ],
        more_choices=max(len(node.choices) - _CHOICES_SHOWN, 0),
    )


def _statement(ledger: Ledger, version: Version, subject: str | None = None) -> Any:
    from assets.reports.statements.statement import MonthOfProgram

    month, party = MonthOfProgram(ledger, version), request.args["party"]
    if party not in (parties := month.parties()):
        raise not_found("party", party, parties, f"in {version.program} {version.month}")
    return month.statement(party, subject)


@pages.get("/line/<month>/<program>/charts")
def charts(month: str, program: str) -> str:
    from assets.programs.common.presentation.charts import charts_of

    ledger, version = _version(month, program)
    key = version.sheet, request.args["party"], request.args["subject"]
    found = bench().kept("charts", key, lambda: charts_of(_statement(ledger, version, key[2])))
    return render_template("line_charts.html", charts=found)


@pages.get("/statement/<month>/<program>.<any(html, xlsx):form>")
def statement(month: str, program: str, form: str) -> Response:
    from assets.reports.statements.page import statement_page
    from assets.reports.statements.workbook import workbook

    found = _statement(*_version(month, program))
    data = workbook(found) if form == "xlsx" else statement_page(found).encode()
    return download(data, f"{month}-{program}-{file_name(found.party)}.{form}")


@pages.get("/pack/<month>/<program>")
def pack(month: str, program: str) -> Response:
    from assets.reports.evidence.pack import pack_name, write_pack

    ledger, version = _version(month, program)
    written = write_pack(ledger, version, request.args["subject"], request.args.get("party"))
    return download(written.data, pack_name(version, request.args["subject"], written.party))
