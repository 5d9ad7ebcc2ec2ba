"""A pack that would take far more memory than its size suggests is refused before it is unpacked."""

import json
import tracemalloc
import zipfile

import pytest

from assets.reports.evidence import pack
from tests.desk import capsettle
from tests.reports.test_evidence import contents
from tests.reports.test_forgeries import RELEASED

MB = 10**6
HONEST = contents(RELEASED[-1])


def with_step(**fields):
    lines = json.loads(HONEST[pack.LINEAGE])
    lines[0]["tree"] |= fields
    return {pack.LINEAGE: json.dumps(lines).encode()}


def refusal(path):
    tracemalloc.start()
    try:
        said = capsettle("verify", path)
        assert tracemalloc.get_traced_memory()[1] < 20 * MB
    finally:
        tracemalloc.stop()
    assert said.status == 1
    return said.out + said.err


@pytest.mark.parametrize(
    ("members", "reason"),
    [
        (lambda: {pack.LINEAGE: b" " * 40 * MB}, "unpacks to 40 MB"),
        (lambda: {f"{number}.txt": b" " * MB for number in range(40)}, "unpacks to 40 MB"),
        (lambda: {f"{number}.txt": b"" for number in range(500)}, "holds 507 files"),
        (lambda: {pack.MANIFEST: b"[" + b"[]," * MB + b"[]]"}, "far more than a lineage"),
        (lambda: {pack.LINEAGE: b"[" * 50_000 + b"]" * 50_000}, "nested more deeply"),
        (lambda: with_step(formula="1 + " * 100_000 + "1"), "formulas are longer"),
        (
            lambda: with_step(at={"a": "x" * 50_000}, sources=[{"file": "", "sha256": "", "rows": [*range(10_000)]}]),
            "rows",
        ),
    ],
    ids=["one large", "many large", "very many", "dense", "deep", "long formula", "long table"],
)
def test_a_pack_beyond_a_limit(tmp_path, members, reason):
    (path := tmp_path / "pack.zip").write_bytes(pack.sealed_zip(HONEST | members()))
    assert "refused unchecked" in (said := refusal(path)) and reason in said


def test_a_member_that_understates_its_size_is_not_unpacked(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "pack.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(pack.LINEAGE, b" " * 40 * MB)
        archive.getinfo(pack.LINEAGE).file_size = 100
    assert "damaged" in refusal(path)


def test_a_method_that_cannot_be_unpacked_a_little_at_a_time(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "pack.zip", "w", zipfile.ZIP_BZIP2) as archive:
        archive.writestr(pack.LINEAGE, b"[]")
    assert "Deflate" in refusal(path)
