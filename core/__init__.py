"""The numerics: pure functions over frozen dataclasses. Internal, and free to change."""
