"""The machinery that shows a plan to people: tables, workbook, charts, maps, sheets, the page and the results folder.

It imports no problem. `interface.py` states what each problem's own `report` supplies, and `runcut.results` joins
the two. Nothing here is public but `sweep.Scenario`.
"""
