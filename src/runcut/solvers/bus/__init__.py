"""The problems on a timetable: blocks, duties, and both together."""
