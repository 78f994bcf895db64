"""Reading and writing users' files safely, and telling their inputs from runcut's results."""
