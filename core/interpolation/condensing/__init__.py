"""Condensing a whole sweep into a few low-noise samples, whose Loewner model carries the guarantee."""
