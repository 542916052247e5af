"""A model document without its E, for the client's conversions to other libraries."""

from typing import Any

from loewner.core.errors import InputError
from loewner.core.systems.model import Model
from loewner.core.systems.standard_form import standard_form
from loewner.schemas.model import ModelDocument
from loewner.schemas.parsing import validate

__all__ = ["InputError", "checked_model", "standard_form"]


def checked_model(document: Any) -> Model:
    """Raises InputError for what the service would refuse."""
    return validate(ModelDocument, document).to_model()
