"""Gives Python's stack room to grow. `python -m validations.stack MODULE` runs a module with that room.

Python keeps its frames in blocks of 16 KiB, and gives a block back to the system as soon as it is empty. A walk of a
tree that crosses a block's edge then costs two system calls and a page fault each time that it does so.
"""

import runpy
import sys
from collections.abc import Callable
from typing import TypeVar

F = TypeVar("F", bound=Callable[..., object])
# A frame this large gets a block of twice its size, and the half that is left holds thousands of ordinary frames.
_SLOTS = 2**16


def roomy(function: F) -> F:
    """All that the function calls, however deep, shares one block. Pages that are never reached take no memory."""
    function.__code__ = function.__code__.replace(co_stacksize=function.__code__.co_stacksize + _SLOTS)
    return function


def running(module: str, *arguments: str) -> list[str]:
    """The arguments with which Python runs the module, with that room."""
    return ["-m", __name__, module, *arguments]


@roomy
def main() -> None:
    del sys.argv[0]
    runpy.run_module(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main()
