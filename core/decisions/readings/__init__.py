"""Figures that are read off a model, one file for each kind of device."""
