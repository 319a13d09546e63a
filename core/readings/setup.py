"""How a reading was taken, in one spelling whatever the instrument calls it."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from huegate.core.messages import Audience, Message, joined, message
from huegate.core.readings.path_lengths import in_cell_label
from huegate.core.readings.setting_words import setting_words
from huegate.core.vocabulary.lookup import meaning_of

EITHER = " or "  # Joins the values of a setting on which a file contradicts itself.


class Setup(NamedTuple):
    """The instrument and its settings. None means that nothing was stated; what was not understood is kept as written.

    `angle` is that of a multi-angle instrument, from the specular direction.
    """

    instrument: str | None = None
    serial: str | None = None
    geometry: str | None = None
    specular: str | None = None
    aperture: str | None = None
    uv: str | None = None
    backing: str | None = None
    angle: str | None = None

    def stated(self) -> dict[str, str]:
        return {field: value for field, value in zip(self._fields, self, strict=True) if value}

    @property
    def words(self) -> list[str]:
        """The values that are stated, for a reader."""
        return [setting_words(field, value) for field, value in self.stated().items()]

    def over(self, fallback: "Setup") -> "Setup":
        """Return this setup, with the settings that it does not state taken from `fallback`."""
        return fallback._replace(**self.stated())

    def mismatch(self, standard: "Setup") -> Message | None:
        """Return why a reading in this setup cannot be compared with `standard`, or None if it can."""
        of_sample, of_standard = self.stated(), standard.stated()
        for field, label in SETTINGS.items():
            if field in of_sample and field in of_standard and not agree(field, of_sample[field], of_standard[field]):
                return message(
                    "setup.mismatch",
                    "the sample's {setting} is {sample}, and the standard's is {standard}",
                    setting=label,
                    sample=setting_words(field, of_sample[field]),
                    standard=setting_words(field, of_standard[field]),
                ).shown_to(Audience.CUSTOMER)
        return self.other_angle(standard)

    def other_angle(self, standard: "Setup") -> Message | None:
        """Return a reason if the sample and the standard were viewed from different directions, or else None.

        A geometry such as 45/0 has its own angle.
        """
        if not self.angle and not standard.angle:
            return None
        of_sample, of_standard = self.angle or self.geometry, standard.angle or standard.geometry
        if not of_sample or not of_standard or of_sample == of_standard:
            return None
        if not standard.angle and _geometry_has_angle(of_standard, of_sample):
            return None
        if not self.angle and _geometry_has_angle(of_sample, of_standard):
            return None
        return message(
            "setup.other_angle",
            "the sample was viewed at {sample}, and the standard at {standard}",
            sample=of_sample,
            standard=of_standard,
        ).shown_to(Audience.CUSTOMER)


def _geometry_has_angle(geometry: str, angle: str) -> bool:
    return angle.removesuffix("°") in re.findall(r"-?\d+", geometry)


def _is_sphere(setup: Setup) -> bool | None:
    """Return whether the instrument is a sphere, or None if the setup does not tell."""
    if setup.geometry:
        return "45" not in setup.geometry
    # Only a sphere can include the specular reflection, even where a file does not name its geometry.
    return True if setup.specular == "SCI" else None


def _stated_and_different(first: object, second: object) -> bool:
    return first is not None and second is not None and first != second


class Way(NamedTuple):
    """What is measured and with which settings: all that two readings of a tile must share."""

    quantity: str
    setup: Setup
    path_length: float | None = None

    def __str__(self) -> str:
        return str(self.label)

    @property
    def label(self) -> Message:
        parts = [setting_words("quantity", self.quantity), *self.setup.words]
        if self.path_length:
            parts.append(in_cell_label(self.path_length))
        return joined(parts, ", ")

    def matches(self, other: "Way") -> bool:
        """Return whether readings in the two ways can be compared. A setting that is not stated does not differ."""
        return (
            self.quantity == other.quantity
            and not _stated_and_different(self.path_length, other.path_length)
            and not _stated_and_different(_is_sphere(self.setup), _is_sphere(other.setup))
            and not self.setup.mismatch(other.setup)
        )

    def difference(self, other: "Way", whose: str) -> Message | None:
        """Return how this way differs from `other`, or None. `whose` names what reads that way: "the master"."""
        if self.matches(other):
            return None
        return message(
            "setup.other_way", "it reads {own}, and {whose} {other}", own=self.label, whose=whose, other=other.label
        )

    def document(self) -> dict[str, Any]:
        return self._asdict() | {"setup": self.setup.stated()}

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> "Way":
        return cls(**{**document, "setup": Setup(**document["setup"])})


SETTINGS = {
    "geometry": message("setup.geometry", "geometry"),
    "specular": message("setup.specular", "specular mode"),
    "aperture": message("setup.aperture", "aperture"),
    "uv": message("setup.uv", "UV setting"),
    "angle": message("setup.angle", "viewing angle"),
}
_UV_OF = {"M0": "included", "M1": "included", "M2": "excluded", "M3": "excluded"}


def _uv_in_words(text: str) -> str:
    return _UV_OF.get(text) or meaning_of("uv", text) or text


def agree(field: str, first: str, second: str) -> bool:
    """Return whether two values of a setting can be true of one reading."""
    if (EITHER in first) != (EITHER in second):
        return False
    if field == "geometry":  # Light paths are reversible: 45/0 is 0/45.
        return sorted(first.casefold().split("/")) == sorted(second.casefold().split("/"))
    if field == "aperture":  # "SAV 3 mm" agrees with "SAV" and with "3 mm".
        first_words, second_words = set(first.casefold().split()), set(second.casefold().split())
        return first_words <= second_words or second_words <= first_words
    if field == "uv" and not (first in _UV_OF and second in _UV_OF):  # M0 is not M1, though both include UV.
        first, second = _uv_in_words(first), _uv_in_words(second)
    return first.casefold() == second.casefold()


def geometry(text: str) -> str | None:
    """Return the geometry that a text names, such as `d/8` or `45/0`."""
    if match := re.search(r"\b(d[ie]?|45|0|8)°?[acx]?\s*[/:]\s*(d[ie]?|45|0|8)(?!\d)", text, re.IGNORECASE):
        return "/".join("d" if side[0] in "dD" else side for side in match.groups())
    return None


def specular(text: str) -> str | None:
    """Return SCI or SCE, or None where the text names neither or both."""
    included = re.search(r"\b(SCI|SPIN|di\s*:|specular.?in)", text, re.IGNORECASE)
    excluded = re.search(r"\b(SCE|SPEX|de\s*:|specular.?ex)", text, re.IGNORECASE)
    if included and not excluded:
        return "SCI"
    if excluded and not included:
        return "SCE"
    return meaning_of("specular", text)


def aperture(text: str) -> str | None:
    """Return the aperture's name, its size, or both: `SAV 3 mm`."""
    name = re.search(r"\b(X?[LM]|[XUV]{0,2}S)AV\b", text, re.IGNORECASE)
    size = re.search(r"(?<!\d)(\d+(?:[.,]\d+)?)\s*mm", text, re.IGNORECASE) or re.fullmatch(r"(\d+(?:\.\d+)?)", text)
    parts = []
    if name:
        parts.append(name[0].upper())
    if size:
        millimetres = float(size[1].replace(",", "."))
        parts.append(f"{millimetres:g} mm")
    return " ".join(parts) or None


def uv(text: str) -> str | None:
    """Return a measurement condition from M0 to M3, or whether UV is `included` or `excluded`."""
    if match := re.search(r"(?<![A-Za-z0-9])M[0-3](?![A-Za-z0-9])", text, re.IGNORECASE):
        return match[0].upper()
    if re.search(r"UV.?(ex|cut|4\d0)|\b4\d0 ?nm|^excluded$|^0%", text, re.IGNORECASE):
        return "excluded"
    return "included" if re.search(r"UV.?inc|Filter_None|100%|^included$", text, re.IGNORECASE) else None


def backing(text: str) -> str | None:
    match = re.search("black|white", text, re.IGNORECASE)
    return match[0].lower() if match else meaning_of("backing", text)


def angle(text: str) -> str | None:
    """Return `15°` from `15`, `15°` or `45as15`."""
    match = re.fullmatch(r"(?:45°?\s*as\s*)?\+?(-?\d{1,3}(?:\.\d+)?)\s*(?:°|deg\w*)?", text.replace("−", "-"), re.I)
    return f"{float(match[1]):g}°" if match else None


SPELLINGS: dict[str, Callable[[str], str | None]] = {
    "geometry": geometry,
    "specular": specular,
    "aperture": aperture,
    "uv": uv,
    "backing": backing,
    "angle": angle,
}


def setup_from_fields(fields: dict[str, str]) -> Setup:
    """Return a setup from text that is given field by field. Words that are not recognised are kept as they are."""
    settings: dict[str, str | None] = {}
    for field, text in fields.items():
        if text:
            usual_spelling = SPELLINGS.get(field, str)(text)
            settings[field] = usual_spelling or text
    if "specular" not in settings and len(fields.get("geometry", "")) > 2:  # As in "di:8°".
        settings["specular"] = specular(fields["geometry"])
    return Setup(**settings)
