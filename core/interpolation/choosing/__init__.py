"""Choosing which raw samples to interpolate, and dividing them into left and right."""
