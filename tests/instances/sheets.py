"""Tables for tests, as CSV files and workbooks."""

import openpyxl

import runcut

TRIPS = """id,route,from,to,start,end,km
t1,7,007,B,08:30,09:05,11.5
t2,7,B,007,13:15,25:10,1250
"""
DATED = "from,to,start,duration,date\nA,B,13/01/2025 08:00,30,2025-01-13\nB,A,9:00 AM,0:30,13 Jan 2025\n"
STOPS = """id,name,lat,lon
007,Café Quay,50.01,8.02
B,Mill,50.08,-8.05
"""
CUSTOMERS = """id,x,y,demand,opens,closes,service
depot,0,0,,06:00,20:00,
a,30,40,5,08:00,12:00,15
b,0,60,7,,,0
"""
SCHOOL_STOPS = "id,x,y\nschool,0,0\n1,30,40\n2,0,60\n"
STUDENTS = "id,x,y,stops\nann,30,41,\nbo,,,1; 2\n"
DEFAULTS = {
    "blocks": {"trips": TRIPS, "stops": STOPS},
    "school": {"stops": SCHOOL_STOPS, "students": STUDENTS},
    "truck": {"customers": CUSTOMERS},
}


def load(folder, problem="blocks", keys=None, **tables):
    """The default tables, but for those given; None leaves one out."""
    for name, text in (DEFAULTS[problem] | tables).items():
        if text is not None:
            (folder / f"{name}.csv").write_bytes(text if isinstance(text, bytes) else text.encode())
    return runcut.load({"problem": problem, "instance": {"path": folder}}, keys)


def rows_of(text):
    return [line.split(",") for line in text.splitlines()]


def workbook(path, edit=None, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows_of(rows) if isinstance(rows, str) else rows:
            sheet.append([cell if cell != "" else None for cell in row])
    if edit:
        edit(book)
    book.save(path)
    return path
