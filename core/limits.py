"""Limits on the size and cost of a job, so that it ends well within its deadline. `GET /v1/limits` lists them."""

MAX_SAMPLES = 250_000  # and test points, and times
MAX_PORTS = 128  # outputs and inputs, each
MAX_VALUES = 4_200_000  # samples × outputs × inputs, in a request or an answer: 64 responses of 65,537 lines
MAX_JSON_NUMBERS = 10_000_000  # both parts of the most values, with their points and options
MAX_MAGNITUDE = 1e40  # and its reciprocal: fourth powers, times a condition number, still fit in a double

MAX_INTERPOLATION_ORDER = 256  # the bounds cost order³ at each test point
MAX_INTERPOLATION_COST = 4_000_000_000  # test points × max(order, 32)³
MAX_CHOSEN_ORDER = 100  # lower, since choosing samples tries many pencils
MAX_SIGMAS = 200  # in one study
MAX_REPLICATES = 2_000  # per sigma
MAX_STUDY_COST = 400_000_000  # sigmas × replicates × max(test points, 100) × max(order, 32)²
MAX_MASK_LIMITS = 50  # each is judged on a grid of its own

MAX_FIT_ORDER = 200  # poles
MAX_FIT_COST = 16_000_000_000  # samples × outputs × inputs × order²
MAX_BAND_COST = 10_000_000_000  # test points × outputs × inputs × order²

MAX_MODEL_STATES = 1_024  # a document's E and A then hold four million numbers
MAX_EVALUATION_COST = 100_000_000_000  # points × the sum over A's diagonal blocks of size³
MAX_PASSIVITY_STATES = 1_024  # the test is a dense eigenproblem of twice this size
MAX_ENFORCEMENT_UNKNOWNS = 8_000  # (poles + 2) × outputs × inputs
MAX_TRANSIENT_COST = 20_000_000_000  # times × the multiplications that one time takes
MAX_NAME_CHARACTERS = 64  # short enough for any file system and netlist
