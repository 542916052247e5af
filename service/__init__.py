"""The HTTP service and its workers. Internal, and free to change."""
