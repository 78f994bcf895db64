"""The model of a mixed fleet for the exact engine. Each kind of truck is priced as a plain network of its own."""
