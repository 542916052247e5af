"""Tables of numbers: layout finds the rows, columns their headings, roles their meaning, and sweeps joins them."""
