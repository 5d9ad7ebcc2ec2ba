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


def counterparties() -> dict[str, list[Field]]:
    """The fields of each program's counterparty: its name, the days to dispute, and whether we invoice it."""
    labels = {"name": "counterparty", "dispute_days": "business days to dispute", "we_invoice": "who invoices"}
    return {
        program: [Field(f"counterparties.{program}.{key}", f"{program.upper()} {text}") for key, text in labels.items()]
        for program in PROGRAMS
    }


def sections(saved: Mapping[str, Any]) -> dict[str, list[Field]]:
    """A charge has a field once it has an account of its own."""
    defaults = Settings()
    named = (name.split(".", 2) for name in saved if name.startswith("accounts.") and name.count(".") > 1)
    charges = [(program, charge) for _, program, charge in named if program in PROGRAMS and charge != "default"]
    return {
        "Whose books": [Field("books.ours", "Our parties, one on each line", has_lines=True)],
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
    if isinstance(value, bool):
        return "true" * value
    return "\n".join(map(str, value)) if isinstance(value, list) else "" if value is None else str(value)


def _lines(text: str) -> list[str]:
    return [line.strip() for line in text.splitlines() if line.strip()]


def changes(form: Mapping[str, str], saved: Mapping[str, Any]) -> dict[Field, Any]:
    """Return the new value of each field that differs from what is saved. An emptied field has None."""
    groups = [*sections(saved).values(), *counterparties().values()]
    typed = {field: form[field.name] for own in groups for field in own if field.name in form}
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
            found[field] = _value(field.name, lines) if lines else None
    return found


def _value(name: str, lines: list[str]) -> Any:
    if lines[1:] or name == "books.ours":
        return lines
    if name.endswith((".due_days", ".dispute_days")) and lines[0].isdecimal() and len(lines[0]) < 10:
        return int(lines[0])
    return True if name.endswith(".we_invoice") and lines == ["true"] else lines[0]
