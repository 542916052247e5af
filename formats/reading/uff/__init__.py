"""Universal Files: the datasets, then the frequency responses among them."""
