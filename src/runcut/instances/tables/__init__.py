"""Reads a planner's own CSV and Excel tables.

Reading has four stages. `source.py` finds the files that a config names. `sheets.py` and `workbook.py` turn each
into sheets of text. `book.py` decides which sheet is which table, and `table.py` which column has which meaning.
`numbers.py`, `times.py`, `sites.py` and `travel.py` then parse the columns.

Each problem describes its tables in its own `read` folder. A cell that may mean two things is an error unless the
rest of its table shows which, and an error about a cell names the file, the row and the column.
"""
