"""The wire format, and its conversion to and from arrays. Internal, and free to change."""
