"""Linear systems, in each form that the product uses."""
