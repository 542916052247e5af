"""The parts of the `loewner` command. Each loads what is slow to import only when it is needed."""
