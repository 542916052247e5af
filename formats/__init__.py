"""Instrument files in, model files out. Internal, and free to change."""
