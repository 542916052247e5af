"""Limits on the size and cost of a job. `GET /v1/limits` lists them."""

MAX_SAMPLES = 250_000  # and test points, and times
MAX_PORTS = 32
MAX_VALUES = 2_000_000  # samples × outputs × inputs, in a request or in an answer
MAX_JSON_NUMBERS = 5_500_000
MAX_MAGNITUDE = 1e40  # and its reciprocal: fourth powers, times a condition number, still fit in a double

MAX_INTERPOLATION_ORDER = 256
MAX_INTERPOLATION_COST = 4_000_000_000  # test points × max(order, 32)³
MAX_CHOSEN_ORDER = 100
MAX_SIGMAS = 200
MAX_REPLICATES = 2_000
MAX_STUDY_COST = 400_000_000  # sigmas × replicates × max(test points, 100) × max(order, 32)²

MAX_FIT_ORDER = 200
MAX_FIT_COST = 4_000_000_000  # samples × outputs × inputs × order²
MAX_BAND_COST = 10_000_000_000  # test points × outputs × inputs × order²

MAX_MODEL_STATES = 1_024
MAX_EVALUATION_COST = 100_000_000_000  # points × the sum over A's diagonal blocks of size³
