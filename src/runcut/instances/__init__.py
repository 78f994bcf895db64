"""What a problem and a plan are, with their readers and writers. Internal: import from `runcut`."""
