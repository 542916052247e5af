"""Touchstone 1 and 2: what the header declares, then the network data."""
