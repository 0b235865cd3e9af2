"""The one reader of tables: from bytes to cells, headings and typed rows."""
