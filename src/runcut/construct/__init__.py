"""First plans. Internal."""
