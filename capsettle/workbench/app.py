"""Puts the workbench's pages together, and says in words whatever stops one."""

import importlib
import pkgutil
import secrets
from typing import Any

import jinja2
from flask import Flask, render_template, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from assets.database import machine_faults
from assets.errors import UsageError, UserError
from assets.ingest.files import limits
from assets.programs.common.figures import number as figure
from assets.text import money, month_title, row_ranges, some, words
from assets.version import VERSION
from capsettle.workbench import guard, links, pages
from capsettle.workbench.bench import Bench
from capsettle.workbench.jobs import defect
from capsettle.workbench.remedies import for_browser
from orchestration.logs import libraries_logged
from validations.programs import PROFILES


def create_app(bench: Bench) -> Flask:
    app = Flask(__name__)
    app.extensions["bench"] = bench
    app.config.update(
        SECRET_KEY=secrets.token_bytes(),
        SESSION_COOKIE_NAME="capsettle_said",
        SESSION_COOKIE_PATH=bench.root,
        SESSION_COOKIE_SAMESITE="Strict",
        MAX_CONTENT_LENGTH=limits.FILE_BYTES + limits.MIB,
        MAX_FORM_PARTS=limits.ARCHIVE_MEMBERS,
    )
    app.jinja_options = {"undefined": jinja2.StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.filters.update(money=money, month=month_title, words=words, some=some, figure=figure, rows=row_ranges)
    app.jinja_env.filters.update(for_browser=for_browser)
    app.jinja_env.globals.update(bench=bench, programs=PROFILES, version=VERSION, link=links.link, here=links.here)
    app.url_defaults(links.keep_run)
    app.before_request(guard.admit)
    app.after_request(guard.protect)
    modules = [
        importlib.import_module(f"{pages.__name__}.{found.name}") for found in pkgutil.iter_modules(pages.__path__)
    ]
    # A page that only some workspaces need declares `tab`, which gives its endpoint and title, or else None.
    app.jinja_env.globals["more_tabs"] = lambda: [tab for m in modules if hasattr(m, "tab") and (tab := m.tab())]
    for module in modules:
        app.register_blueprint(module.pages)
    app.register_error_handler(Exception, lambda error: _problem(error, bench))
    # The pages are under the secret path. Outside it, the guard lets in only the printed address.
    app.wsgi_app = DispatcherMiddleware(app.wsgi_app, {bench.root: app.wsgi_app})  # type: ignore[method-assign]
    return app


def _problem(error: Exception, bench: Bench) -> Any:
    if isinstance(error, HTTPException) and error.response is not None:
        return error.response
    if isinstance(error, RequestEntityTooLarge):
        status, text = 413, f"That is more than {limits.FILE_BYTES // limits.MIB:,} MiB at once. Split it by month."
    elif isinstance(error, HTTPException):
        status = error.code or 400
        text = "There is no such page." if status == 404 else "The address or the form lacks something that it needs."
    else:
        try:
            with machine_faults():
                raise error
        except UserError as known:
            status, text = 404 if isinstance(known, UsageError) and request.method == "GET" else 400, str(known)
        except Exception:
            with libraries_logged(bench.workspace):
                status, text = 500, defect(error, bench.workspace)
    return render_template("problem.html", text=text), status
