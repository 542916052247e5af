"""GET /v1/limits. The names here are public, whatever the constants are called."""

from loewner.core import limits
from loewner.formats.reading import limits as reading
from loewner.schemas.base import Answer
from loewner.service.http import intake
from loewner.service.settings import Settings

_JOBS: dict[str, int | float] = {
    "max_samples": limits.MAX_SAMPLES,
    "max_ports": limits.MAX_PORTS,
    "max_values": limits.MAX_VALUES,
    "max_json_numbers": limits.MAX_JSON_NUMBERS,
    "max_magnitude": limits.MAX_MAGNITUDE,
    "max_interpolation_order": limits.MAX_INTERPOLATION_ORDER,
    "max_interpolation_cost": limits.MAX_INTERPOLATION_COST,
    "max_chosen_order": limits.MAX_CHOSEN_ORDER,
    "max_sigmas": limits.MAX_SIGMAS,
    "max_replicates": limits.MAX_REPLICATES,
    "max_study_cost": limits.MAX_STUDY_COST,
    "max_mask_limits": limits.MAX_MASK_LIMITS,
    "max_fit_order": limits.MAX_FIT_ORDER,
    "max_fit_cost": limits.MAX_FIT_COST,
    "max_band_cost": limits.MAX_BAND_COST,
    "max_model_states": limits.MAX_MODEL_STATES,
    "max_evaluation_cost": limits.MAX_EVALUATION_COST,
    "max_passivity_states": limits.MAX_PASSIVITY_STATES,
    "max_enforcement_unknowns": limits.MAX_ENFORCEMENT_UNKNOWNS,
    "max_transient_cost": limits.MAX_TRANSIENT_COST,
    "max_name_characters": limits.MAX_NAME_CHARACTERS,
}
_FILES: dict[str, int | float] = {
    "max_file_bytes": reading.MAX_FILE_BYTES,
    "max_file_channels": reading.MAX_FILE_CHANNELS,
    "max_file_values": reading.MAX_FILE_VALUES,
    "max_lines": reading.MAX_LINES,
    "max_line_bytes": reading.MAX_LINE_BYTES,
    "max_table_bytes": reading.MAX_TABLE_BYTES,
    "max_table_lines": reading.MAX_TABLE_LINES,
    "max_columns": reading.MAX_COLUMNS,
    "max_cells": reading.MAX_CELLS,
    "max_tables": reading.MAX_TABLES,
    "max_heading_characters": reading.MAX_HEADING_CHARACTERS,
    "max_xlsx_unpacked_bytes": reading.MAX_XLSX_UNPACKED_BYTES,
    "max_xlsx_support_bytes": reading.MAX_XLSX_SUPPORT_BYTES,
    "max_xlsx_cells": reading.MAX_XLSX_CELLS,
    "max_xlsx_parts": reading.MAX_XLSX_PARTS,
    "max_xls_bytes": reading.MAX_XLS_BYTES,
    "max_uff_datasets": reading.MAX_UFF_DATASETS,
    "max_variables": reading.MAX_VARIABLES,
    "max_array_bytes": reading.MAX_ARRAY_BYTES,
    "max_form_fields": intake.MAX_FORM_FIELDS,
    "max_option_bytes": intake.MAX_OPTION_BYTES,
    "max_urlencoded_bytes": intake.MAX_URLENCODED_BYTES,
}


class Limits(Answer):
    """A request beyond any of these is refused at once. docs/api.md gives the formula of each cost."""

    max_body_bytes: int
    max_transfer_seconds: float
    """To upload a body, and again to take its answer."""
    deadline_seconds: float
    """For a job, once a worker has it."""
    max_wait_seconds: float
    """A job with no answer after this and its deadline together is given up."""
    max_queued_jobs: int
    """Of all callers together, besides those that are running."""
    max_held_bytes: int
    """In the bodies and answers of all callers together."""
    jobs: dict[str, int | float]
    """On the size and cost of the numerical work."""
    files: dict[str, int | float]
    """On uploads."""


def current_limits(settings: Settings) -> Limits:
    return Limits(warnings=[], jobs=_JOBS, files=_FILES, **settings.model_dump(include=set(Limits.model_fields)))
