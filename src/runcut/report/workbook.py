"""Tables as an Excel workbook. The XML is written directly, as a library takes seconds over a city's duties."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

from runcut.instances.tables.cells import letters
from runcut.instances.timetable import clock
from runcut.report.cells import as_text
from runcut.report.table import TEXT, TIME, Format, Table

_HEAD = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_CODED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # Excel reads _x0041_ as A.
_LONGEST_TEXT = 32_767  # Characters in a cell; Excel's own limit.
_WIDEST = 70  # Characters across a column, so that a long warning leaves the others in view.

# Cell formats by number. Text stays text when it is typed over, so an id keeps its leading zeros.
_TEXT, _QUOTED, _MINUTES, _SECONDS, _DECIMAL, _HEADER, _EDITABLE = range(1, 8)
_STYLES = f"""<styleSheet {_MAIN}>
<numFmts count="2"><numFmt numFmtId="164" formatCode="[hh]:mm"/>
<numFmt numFmtId="165" formatCode="[hh]:mm:ss"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="4"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>
<fill><patternFill patternType="solid"><fgColor rgb="FFE3E9F0"/></patternFill></fill>
<fill><patternFill patternType="solid"><fgColor rgb="FFFFE699"/></patternFill></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="8"><xf numFmtId="0" xfId="0"/>
<xf numFmtId="49" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="49" xfId="0" applyNumberFormat="1" quotePrefix="1"/>
<xf numFmtId="164" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="165" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="4" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="0" fontId="1" fillId="2" xfId="0" applyFont="1" applyFill="1"/>
<xf numFmtId="0" fontId="1" fillId="3" xfId="0" applyFont="1" applyFill="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""


def workbook(tables: Sequence[Table]) -> bytes:
    """The bytes of an .xlsx file with a sheet for each table. No cell is a formula."""
    texts: dict[str, int] = {}
    sheets = [
        ("worksheet", f"worksheets/sheet{n}.xml", _sheet(table, texts)) for n, table in enumerate(tables, 1)
    ]
    strings = "".join(f'<si><t xml:space="preserve">{_xml(text)}</t></si>' for text in texts)
    parts = [
        *sheets,
        ("styles", "styles.xml", _STYLES),
        ("sharedStrings", "sharedStrings.xml", f"<sst {_MAIN}>{strings}</sst>"),
    ]
    listed = "".join(f'<sheet name="{t.name}" sheetId="{n}" r:id="rId{n}"/>' for n, t in enumerate(tables, 1))
    filters = "".join(_filter_name(table, index) for index, table in enumerate(tables))
    files = {
        "[Content_Types].xml": _types([("sheet.main", "workbook.xml"), *(part[:2] for part in parts)]),
        "_rels/.rels": _relations([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_RELATIONS}"><bookViews><workbookView/></bookViews>'
        f"<sheets>{listed}</sheets><definedNames>{filters}</definedNames></workbook>",
        "xl/_rels/workbook.xml.rels": _relations([part[:2] for part in parts]),
        **{f"xl/{name}": text for _, name, text in parts},
    }
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, text in files.items():
            archive.writestr(zipfile.ZipInfo(name), _HEAD + text, zipfile.ZIP_DEFLATED, 1)
    return data.getvalue()


def _filter_name(table: Table, sheet_index: int) -> str:
    """The hidden name for the range of a sheet's filter. Spreadsheets look it up to sort or filter the rows."""
    area = f"'{table.name}'!$A$1:${letters(len(table.columns) - 1)}${len(table.rows) + 1}"
    return f'<definedName name="_xlnm._FilterDatabase" localSheetId="{sheet_index}" hidden="1">{area}</definedName>'


def _sheet(table: Table, texts: dict[str, int]) -> str:
    """A worksheet's XML. `texts` numbers the strings that all sheets share, and gains this one's."""
    widths, columns = [], []
    for index, (letter, name) in enumerate(
        zip(map(letters, range(len(table.columns))), table.columns, strict=True), 1
    ):
        values, form = table.values(name), table.columns[name]
        bodies = dict(_cells(form, [value for value in dict.fromkeys(values) if value is not None], texts))
        head = _text(name, texts, _EDITABLE if name in table.editable else _HEADER)
        cells = (f'<c r="{letter}{n}"{bodies[v]}' if v in bodies else "" for n, v in enumerate(values, 2))
        columns.append([f'<c r="{letter}1"{head}', *cells])
        is_text = form == TEXT
        longest = max(map(len, bodies), default=0) if is_text else 9
        width, style = min(max(longest + 2, len(name) + 4), _WIDEST), _TEXT if is_text else 0
        widths.append(f'<col min="{index}" max="{index}" width="{width}" style="{style}" customWidth="1"/>')
    rows = (f'<row r="{n}">{"".join(row)}</row>' for n, row in enumerate(zip(*columns, strict=True), 1))
    area = f"A1:{letters(len(columns) - 1)}{len(table.rows) + 1}"
    return (
        f'<worksheet {_MAIN}><dimension ref="{area}"/><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f'<cols>{"".join(widths)}</cols><sheetData>{"".join(rows)}</sheetData><autoFilter ref="{area}"/>'
        f'<ignoredErrors><ignoredError sqref="{area}" numberStoredAsText="1"/></ignoredErrors></worksheet>'
    )


def _cells(form: Format, values: Sequence[Any], texts: dict[str, int]) -> Iterator[tuple[Any, str]]:
    """Each value, with all of its cell but the address."""
    clock_style = _SECONDS if form == TIME and any(value % 60 for value in values) else _MINUTES
    for value in values:
        if isinstance(value, str):
            yield value, _text(value, texts, _TEXT if as_text(value) == value else _QUOTED)
        elif form != TIME:
            yield value, f' s="{_DECIMAL if form.decimals else 0}"><v>{value}</v></c>'
        elif value < 0:  # Excel cannot show a negative time.
            yield value, _text(clock(value), texts, _QUOTED)
        else:
            yield value, f' s="{clock_style}"><v>{value / 86_400}</v></c>'


def _text(text: str, texts: dict[str, int], style: int) -> str:
    return f' s="{style}" t="s"><v>{texts.setdefault(text, len(texts))}</v></c>'


def _xml(text: str) -> str:
    return escape(_CODED.sub("_x005F_", _NOT_XML.sub(" ", text[:_LONGEST_TEXT])), quote=False)


def _types(parts: Sequence[tuple[str, str]]) -> str:
    family = "application/vnd.openxmlformats-officedocument.spreadsheetml"
    own = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{family}.{kind}+xml"/>' for kind, name in parts
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{own}</Types>'
    )


def _relations(parts: Sequence[tuple[str, str]]) -> str:
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{_RELATIONS}/{kind}" Target="{name}"/>'
        for n, (kind, name) in enumerate(parts, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'
