"""The figures, tables, charts and sheets of a week's lines, and of a whole sign-up."""
