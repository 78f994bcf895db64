"""First plans for truck routing. Internal."""
