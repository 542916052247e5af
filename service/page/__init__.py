"""The web page, and the report that shows the same figures from one file."""
