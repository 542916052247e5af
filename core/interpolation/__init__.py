"""Loewner interpolants, and bounds on the error that noise causes in them."""
