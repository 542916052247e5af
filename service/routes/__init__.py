"""The routes that run as jobs, by their path under /v1. The app, the workers and the OpenAPI document follow this."""

from loewner.service.routes import files, models, sweeps

ROUTES = sweeps.routes | models.routes | files.routes
