"""Reads the TOML files that users write."""

import tomllib
from typing import Any

from assets.errors import UserError


def not_utf8(name: str) -> str:
    return f"{name} is not UTF-8 text; open it in a text editor and save it as UTF-8"


def load_toml(content: bytes | str, name: str) -> dict[str, Any]:
    """Parse a TOML document, or raise `UserError`. Bytes must be UTF-8. `name` is what the message calls the file."""
    try:
        return tomllib.loads(content.decode("utf-8-sig") if isinstance(content, bytes) else content)
    except UnicodeDecodeError:
        raise UserError(not_utf8(name)) from None
    except (ValueError, RecursionError) as error:
        raise UserError(f"{name} is not valid TOML: {error}. Put text values in straight double quotes") from None
