"""Noise: its kinds, its levels, and estimating them from a sweep."""
