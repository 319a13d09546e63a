"""What a paper tells its reader of characters that no font has."""

from huegate.core.messages.words import gettext as _
from huegate.specs.pdf.document import Document


def on_missing_fonts(pdf: Document) -> list[str]:
    """Return a sentence for the reader if some characters are printed as codes. The remedy is only for the lab."""
    if not pdf.missing:
        return []
    return [_("Some characters are printed as their Unicode numbers, because the lab had no font for them.")]
