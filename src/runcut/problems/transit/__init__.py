"""What the three problems on a timetable share: depots, fleet, crew, their config and their GTFS output."""
