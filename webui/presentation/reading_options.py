"""Whether a problem tells the user to set a reading option. A form keeps those fields folded away until one does."""

from huegate.core.messages import Message
from huegate.core.messages.controls import FIELD_OF_FLAG

_FLAGS = (
    "average",
    "bandpass",
    "date-order",
    "encoding",
    "layout",
    "path-length",
    "quantity",
    "scale",
    "sheet",
    "skip-bad-rows",
)
OPTION_LABELS = [FIELD_OF_FLAG[name] for name in _FLAGS]
# These page forms have an option's label among their own words, not as a parameter.
CODES_WITH_A_LABEL = {
    "reading.not_a_lamp_on_page",
    "reading.skip_not_measured_on_page",
    "units.may_be_absorbance_on_page",
    "units.small_percentages_on_page",
    "units.use_percent_on_page",
    "units.use_quantity_on_page",
    "units.use_scale_on_page",
    "units.which_quantity_on_page",
}
_CODES = CODES_WITH_A_LABEL | {label.code for label in OPTION_LABELS}


def names_reading_option(problem: str | None) -> bool:
    if not isinstance(problem, Message):
        return False
    return any(part.code in _CODES or names_reading_option(part.page_form) for part in problem.parts())
