"""Files that are small to send and large to read are refused before the memory is spent."""

import gzip
import io
import tracemalloc
import zipfile

import pytest

from tests.workbench.files import ods, table_of, xlsx
from thermobase.errors import Invalid, TooLarge
from thermobase.limits import Limits

ROWS = [["T (K)", "p (Pa)"], [300.0, 1.0], [400.0, 2.0]]
SHEET = "xl/worksheets/sheet1.xml"


def edited(book, member, old, new):
    changed = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(book)) as source,
        zipfile.ZipFile(changed, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            assert name != member or old in content
            target.writestr(name, content.replace(old, new, 1) if name == member else content)
    return changed.getvalue()


def refused(content, limit, limits=None):
    table_of(xlsx(ROWS))  # the imports are not part of the measurement
    tracemalloc.start()
    try:
        with pytest.raises(TooLarge) as error:
            table_of(content, limits or Limits())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert error.value.details["limit"] == limit
    assert peak < 8 * 2**20


def test_rows():
    content = "T (K),p (Pa)\n" + "300,1\n" * 10
    assert len(table_of(content, Limits(max_rows=10)).rows) == 10
    refused(content + "300,1\n", "max_rows", Limits(max_rows=10))
    refused(content * 20_000, "max_rows")


def test_wide_text():
    refused(
        "T (K),p (Pa)\n300,1\n" + ("300,1" + "," * 3000 + "\n") * 200,
        "max_unpacked_bytes",
        Limits(max_unpacked_bytes=2**20),
    )


def test_packed_files():
    small = Limits(max_unpacked_bytes=2**20)
    refused(gzip.compress(b" " * 2**25), "max_unpacked_bytes", small)
    refused(
        edited(xlsx(ROWS), SHEET, b"<sheetData>", b"<sheetData>" + b" " * 2**25), "max_unpacked_bytes", small
    )


@pytest.mark.parametrize(
    ("address", "limit"),
    [
        (b"XFD1048576", "max_rows"),
        (b"XFD90000", "max_unpacked_bytes"),
        (b"&#88;FD90000", "max_unpacked_bytes"),
    ],
)
def test_a_sparse_xlsx_sheet(address, limit):
    refused(edited(xlsx(ROWS), SHEET, b'r="B3"', b'r="%b"' % address), limit)


@pytest.mark.parametrize(
    ("old", "new", "limit"),
    [
        (b"<table:table-row>", b'<table:table-row table:number-rows-repeated="999999999">', "max_rows"),
        (
            b"<table:table-cell ",
            b'<table:table-cell table:number-columns-repeated="99999999" ',
            "max_unpacked_bytes",
        ),
        (b"<text:p>", b'<text:p><text:s text:c="2000000000"/>', "max_unpacked_bytes"),
    ],
)
def test_repeats_in_ods(old, new, limit):
    refused(edited(ods(ROWS), "content.xml", old, new), limit)


def test_other_archives_and_old_workbooks():
    for content in (xlsx(ROWS)[:-200], edited(xlsx(ROWS), "xl/workbook.xml", b"<sheets>", b"<sheets")):
        with pytest.raises(Invalid, match="damaged"):
            table_of(content)
    with pytest.raises(Invalid, match="Save it as plain xlsx"):
        table_of(b"\xd0\xcf\x11\xe0" + bytes(600))
