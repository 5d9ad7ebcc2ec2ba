"""Publishers' layouts. Each reader returns whether the grid was in its layout."""

from assets.ingest.cells.typed import Reading
from assets.ingest.files.containers import Member
from assets.ingest.files.markup import Element
from assets.ingest.problems import Refusal
from assets.ingest.publishers import caiso, espi, isone, prices, utilities

GRID_LAYOUTS = (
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


def read_xml(document: Element, member: Member, reading: Reading) -> None:
    if document.all("OASISReport"):
        caiso.refuse_oasis_xml(document, member, reading)
    if not document.all("IntervalBlock"):
        raise Refusal("it is XML, but not Green Button interval data; download it again, or remove it")
    espi.read_espi(document, member, reading)
