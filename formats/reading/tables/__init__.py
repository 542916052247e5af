"""Tables of numbers: layout finds the rows, then come columns, their roles, traces and at last sweeps."""
