"""The Python client and the `loewner` command."""
