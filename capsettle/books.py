"""`Books`: a workspace, with a method for each command."""

from capsettle.actions.closing import Closing
from capsettle.actions.comparing import Comparing
from capsettle.actions.evidence import Evidence
from capsettle.actions.files import Files
from capsettle.actions.reading import Reading
from capsettle.actions.settings import Settings


class Books(Files, Reading, Closing, Comparing, Evidence, Settings):
    """Tables are Polars frames, whose amounts are decimals. What a user can correct raises `UserError`."""
