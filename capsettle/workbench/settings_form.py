"""The fields of the settings form, and the changes that a filled form asks for."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from assets.billing.settings import Settings
from assets.errors import UsageError
from assets.text import words
from validations.declare import PROGRAMS


class Field(NamedTuple):
    name: str
    label: str
    # What applies if it is left empty.
    default: str = ""
    has_lines: bool = False


def sections(saved: Mapping[str, Any]) -> dict[str, list[Field]]:
    """A charge has a field once it has an account of its own."""
    defaults = Settings()
    named = (name.split(".", 2) for name in saved if name.startswith("accounts.") and name.count(".") > 1)
    charges = [(program, charge) for _, program, charge in named if program in PROGRAMS and charge != "default"]
    return {
        "Issuer": [
            Field("issuer.name", "Issuer's name"),
            Field("issuer.address", "Address", has_lines=True),
            Field("issuer.contact", "Contact", has_lines=True),
            Field("issuer.remit_to", "Remit to", has_lines=True),
        ],
        "Invoices": [
            Field("invoices.prefix", "Prefix of their numbers", defaults.prefix),
            Field("invoices.due_days", "Days until due", str(defaults.due_days)),
            Field("invoices.terms", "Terms", has_lines=True),
        ],
        "The journal's accounts": [
            *(Field(f"accounts.{name}", words(name), account) for name, account in defaults.accounts.items()),
            *(Field(f"accounts.{program}.default", f"{program.upper()} charges") for program in PROGRAMS),
            *(Field(f"accounts.{program}.{charge}", f"{program.upper()}: {charge}") for program, charge in charges),
        ],
    }


def as_text(value: Any) -> str:
    return "\n".join(map(str, value)) if isinstance(value, list) else "" if value is None else str(value)


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def changes(form: Mapping[str, str], saved: Mapping[str, Any]) -> dict[Field, Any]:
    """Return the new value of each field that differs from what is saved. An emptied field has None."""
    typed = {field: form[field.name] for own in sections(saved).values() for field in own if field.name in form}
    charge, account = "_".join(form.get("charge", "").lower().split()), form.get("account", "").strip()
    if bool(charge) != bool(account):
        raise UsageError("To give a charge its own account, fill in both the charge and the account.")
    if charge:
        typed[Field(f"accounts.{form['program']}.{charge}", f"{form['program'].upper()}: {charge}")] = account
    found: dict[Field, Any] = {}
    for field, text in typed.items():
        lines, was = _lines(text), _lines(as_text(saved.get(field.name)))
        # A one-line field shows a list's lines side by side.
        if lines != was and (field.has_lines or lines != [" ".join(was)]):
            value = lines if lines[1:] else lines[0] if lines else None
            is_days = field.name == "invoices.due_days" and text.strip().isdecimal() and len(text) < 10
            found[field] = int(text) if is_days else value
    return found
