"""Excel workbooks, whose sheets are read as tables."""
