"""The rules of blocks on the network of an `mdvsp` or `wen` file."""
