"""From a model and its uncertainty to decisions: readings with error bars, and pass or fail against a mask."""
