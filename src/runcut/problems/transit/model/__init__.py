"""A problem on a timetable as plain objects: depots, places and travel, the fleet, and the labour agreement.

Config sections keep the user's units, which are minutes, km and metres. Timetables and travel times are in seconds.
"""
