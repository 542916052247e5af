"""A request on its way in and out: who may call, how much is held, and what is logged."""
