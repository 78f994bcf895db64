"""What the reports of the timetable problems share: how a day of activities is shown, and the GTFS and TODS files."""
