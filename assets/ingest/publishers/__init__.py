"""Publishers' layouts. Each reader returns whether the grid was in its layout."""

from assets.ingest.files.containers import Member
from assets.ingest.files.markup import Element
from assets.ingest.problems import Refusal
from assets.ingest.publishers import (
    caiso,
    espi,
    frames,
    green_button,
    isone,
    isone_service,
    oasis_prices,
    prices,
    utilities,
)
from assets.ingest.publishers.series import Reader
from assets.ingest.reading import Reading

_FIRST_LAYOUTS = (
    isone.read_smd,
    isone.read_tagged,
    prices.read_ice,
    prices.read_eia,
    prices.read_fred,
    caiso.read_outages,
    caiso.read_ems,
    caiso.read_oasis,
    utilities.read_pge,
    utilities.read_sdge,
    utilities.read_sce,
)
# The first edition of the readers passed over a sheet in one of these. The loosest come last.
_SECOND_LAYOUTS = (
    isone.read_preliminary,
    isone_service.read_prices,
    oasis_prices.read_lmp,
    oasis_prices.read_fuel,
    prices.read_eia_api,
    frames.read_eia_prices,
    frames.read_prices,
    frames.read_gas,
    frames.read_loads,
    frames.read_own_prices,
    prices.read_fred_fuel,
    green_button.read_by_meaning,
)
_THIRD_LAYOUTS = (isone_service.read_reply,)


def layouts_of(edition: int) -> list[Reader]:
    return [read for layouts in (_FIRST_LAYOUTS, _SECOND_LAYOUTS, _THIRD_LAYOUTS)[:edition] for read in layouts]


def read_xml(document: Element, member: Member, reading: Reading) -> None:
    if document.all("OASISReport"):
        caiso.refuse_oasis_xml(document, member, reading)
    if not document.all("IntervalBlock"):
        raise Refusal("it is XML, but not Green Button interval data; download it again, or remove it")
    espi.read_espi(document, member, reading)
