"""Files that Capsettle supplies itself, such as a calendar from a package. They are taken in like any other."""

from dataclasses import dataclass
from functools import cache

from assets.ledger.ledger import Ledger, Standing
from assets.programs.common.parts import declared
from assets.version import rules_version
from validations.datasets import DATASETS
from validations.programs import PROFILES


@dataclass(frozen=True)
class Supply:
    name: str
    program: str
    module: str
    package: str

    @property
    def source(self) -> str:
        return f"{self.package} {_installed(self.package)}"

    @property
    def mark(self) -> tuple[str, str]:
        """A name and a value for the ledger's marks. The value changes whenever the text might."""
        return f"supplied {self.name}", f"{self.source} {rules_version(self.program)}"

    def text(self) -> str:
        return declared(self.program, self.module, "text", None)()


SUPPLIES = [
    Supply(name, profile.name, **fields) for profile in PROFILES.values() for name, fields in profile.supplies.items()
]


@cache
def _installed(package: str) -> str:
    from importlib.metadata import version

    return version(package)


def programs_with_files(in_use: list[Standing]) -> set[str]:
    """The programs for which the user has given a dataset that no other program reads."""
    readers = {DATASETS[name].programs for s in in_use if not s.file.is_built_in for name in s.file.datasets}
    return {programs[0] for programs in readers if len(programs) == 1}


def wanted(in_use: list[Standing]) -> list[Supply]:
    programs = programs_with_files(in_use)
    return [supply for supply in SUPPLIES if supply.program in programs]


def due(ledger: Ledger, in_use: list[Standing]) -> list[Supply]:
    return [supply for supply in wanted(in_use) if ledger.mark(supply.mark[0]) != supply.mark[1]]


def replaceable(ledger: Ledger) -> list[str]:
    """The names of those in use whose package has changed since they were written."""
    return [
        supply.name
        for supply in wanted(ledger.in_use())
        if (mark := ledger.mark(supply.mark[0])) and not mark.startswith(f"{supply.source} ")
    ]
