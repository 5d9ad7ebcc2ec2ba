"""Checks the page of a pack in format 1, which was drawn from the workspace and so cannot be made again."""

import hashlib
import html
import re
from decimal import Decimal

from assets.determinants.lineage import Node
from assets.determinants.wording import quantity
from assets.reports.evidence.recompute import steps
from assets.reports.explain.tree import Json
from assets.text import money

# Of the style sheet that every such page has. Another could hide the true amounts and show false ones.
_STYLE_SHA256 = "ee9dd27410831044b15c48303b6a186a5d891e0527a97b07f0812ec58d55940f"
_NAMES = "header|div|h1|h2|span|b|p|ul|li|table|thead|tbody|tr|th|td|details|summary|code|footer|figure|figcaption"
_TAGS = rf'</?(?:{_NAMES}|body|html)(?: (?:class|id)="[\w ]*")*>'
UNCHECKED = "The charts, warnings and earlier amounts in summary.html, which is in the first format."


def summary_problems(page: str, manifest: Json, lines: list[Json]) -> list[str]:
    head, _, body = page.partition("<body>")
    body = re.sub(r'(?s)(</figcaption>)<svg .*?</svg>\s*(</figure>)|<table id="changes">.*?</table>', r"\1\2", body)
    if hashlib.sha256(re.sub("<title>[^<]*", "", head).encode()).hexdigest() != _STYLE_SHA256 or "<" in re.sub(
        _TAGS, "", body
    ):
        return ["summary.html is not laid out as Capsettle wrote it."]

    def texts(pattern: str) -> list[str]:
        return list(map(html.unescape, re.findall(pattern, body)))

    amounts = [Decimal(line["amount"]) for line in lines if Decimal(line["amount"])]
    total, every = sum(amounts, Decimal(0)), [step for line in lines for step in steps(line["tree"])]
    values = {(step["name"], quantity(Node("", "", step["value"], step["unit"]))) for step in every}
    shown = {tuple(map(html.unescape, pair)) for pair in re.findall(r">(\w+) = <b>([^<]*)</b>", body)}
    agrees = (
        texts("<h1>(.*?)</h1>") == [manifest["party"]]
        and texts(r"Due (to|from) the party") == ["to" if total >= 0 else "from"]
        and texts(r"\$\s*(-?\d[\d,]*\.\d\d)<") == [money(abs(total))]
        and sorted(texts(r'class="number">([^<]*)<')) == sorted(map(money, [total, *amounts] if amounts else []))
        and shown <= values
        and set(texts(r"</code><code>= ([^<]*)</code>")) <= {step.get("worked") for step in every}
    )
    return [] if agrees else ["summary.html does not show the amounts of the lineage."]
