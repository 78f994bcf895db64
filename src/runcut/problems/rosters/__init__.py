"""Weekly lines of work for drivers to bid on, from a table of duties or from the days of a timetable."""
