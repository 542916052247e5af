"""How a call becomes a job, reaches this process or a service, and comes back as an answer."""
