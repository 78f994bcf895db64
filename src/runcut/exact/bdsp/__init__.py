"""The model of a `bdsp` file, whose columns are duties under Austrian rules."""
