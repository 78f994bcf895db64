"""First plans for school bus routing. Internal."""
