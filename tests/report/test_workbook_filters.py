import io
import zipfile
from xml.etree import ElementTree

import openpyxl

from runcut.report.workbook import workbook
from runcut.results.assembly import all_tables, report_of
from tests.report.samples import sample


def test_each_filter_has_a_defined_name_for_its_range():
    data = io.BytesIO(workbook(list(all_tables(report_of(*sample("truck"))).values())))
    sheets = openpyxl.load_workbook(data).worksheets
    book = ElementTree.fromstring(zipfile.ZipFile(data).read("xl/workbook.xml"))
    names = [
        (name.get("name"), name.get("localSheetId"), name.text.replace("$", ""))
        for name in book.iterfind("{*}definedNames/{*}definedName")
    ]
    assert len(sheets) > 1
    assert names == [
        ("_xlnm._FilterDatabase", str(index), f"'{sheet.title}'!{sheet.auto_filter.ref}")
        for index, sheet in enumerate(sheets)
    ]
