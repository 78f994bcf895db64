"""The rules of the problems on a timetable: `blocks`, `duties` and `integrated`."""
