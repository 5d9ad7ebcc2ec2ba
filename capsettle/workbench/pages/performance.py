"""What each portfolio and site promised and delivered in some days' curtailments. It posts nothing."""

from datetime import datetime, timedelta
from typing import Any
from zoneinfo import ZoneInfo

from flask import Blueprint, render_template, request, url_for
from werkzeug.wrappers import Response as Answer

from assets.locks import Say
from capsettle.workbench.bench import bench
from capsettle.workbench.pages.work import follow
from validations.declare import PACIFIC

pages = Blueprint("performance", __name__, url_prefix="/performance")


def tab() -> tuple[str, str] | None:
    """Show the tab only in a workspace that has DRP loads."""
    has_loads = any(path.is_file() for path in (bench().workspace.inbox / "drp_loads").rglob("[!.]*"))
    return ("performance.index", "Performance") if has_loads else None


@pages.get("/")
def index() -> str:
    yesterday = datetime.now(ZoneInfo(PACIFIC)).date() - timedelta(days=1)
    return render_template("performance.html", first=yesterday, last=yesterday, rows=None)


@pages.post("/")
def show() -> Answer:
    books, first, last = bench().books, request.form.get("first", ""), request.form.get("last") or None

    def work(say: Say) -> dict[str, Any]:
        from assets.programs.drp.performance import WHOLE

        said: list[str] = []
        rows = books(say, said.append).calculate("drp performance", **{"from": first, "to": last}).to_dicts()
        return {"first": first, "last": last or first, "rows": rows, "whole": WHOLE, "said": said}

    return follow(bench().jobs.start("Performance", "performance.html", url_for("performance.index"), work))
