"""Configures a Data Docs site that works offline.

Great Expectations' own page template loads scripts, styles and a logo from the web. The site uses `data_docs_page.j2`
in its place, around the content that Great Expectations renders.
"""

from pathlib import Path
from typing import Any

from great_expectations.render.view import DefaultJinjaPageView


class OfflinePageView(DefaultJinjaPageView):
    def __init__(self) -> None:
        super().__init__(custom_views_directory=str(Path(__file__).parent))

    def render(self, document: Any, template: str | None = None, **kwargs: Any) -> str:
        return super().render(document, template or "data_docs_page.j2", **kwargs)


def site_config(folder: str) -> Any:
    view = {"module_name": __name__, "class_name": OfflinePageView.__name__}
    return {
        "class_name": "SiteBuilder",
        "show_how_to_buttons": False,
        "store_backend": {"class_name": "TupleFilesystemStoreBackend", "base_directory": folder},
        "site_section_builders": {"expectations": {"view": view}, "validations": {"view": view}, "profiling": "None"},
    }
