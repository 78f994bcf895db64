"""Key figures, tables and charts."""
