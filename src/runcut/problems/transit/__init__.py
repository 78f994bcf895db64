"""What the three problems on a timetable share: blocks, duties and integrated. It imports none of them."""
