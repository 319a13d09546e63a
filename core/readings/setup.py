"""How a reading was taken, in one spelling whatever the instrument calls it."""

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from huegate.core.errors import InputError
from huegate.core.readings.profile import Profile
from huegate.core.vocabulary.lookup import meaning_of

INCH = 25.4
OIL_CELL = 133.35  # 5¼ in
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

    def over(self, fallback: "Setup") -> "Setup":
        """This setup, with what it leaves open taken from `fallback`."""
        return fallback._replace(**self.stated())

    def mismatch(self, standard: "Setup") -> str | None:
        """Why a reading taken this way cannot be compared with `standard`, if it cannot."""
        of_sample, of_standard = self.stated(), standard.stated()
        for field, label in SETTINGS.items():
            if field in of_sample and field in of_standard and not agree(field, of_sample[field], of_standard[field]):
                return f"the sample's {label} is {of_sample[field]}, and the standard's is {of_standard[field]}"
        return self.other_angle(standard)

    def other_angle(self, standard: "Setup") -> str | None:
        """Why the two were seen from different directions, if they were. A geometry such as 45/0 has its own angle."""
        if not (self.angle or standard.angle):
            return None
        of_sample, of_standard = (setup.angle or setup.geometry for setup in (self, standard))
        if not of_sample or not of_standard or of_sample == of_standard:
            return None
        angle, other = (of_sample, of_standard) if self.angle else (of_standard, of_sample)
        if not (self.angle and standard.angle) and angle.removesuffix("°") in re.findall(r"-?\d+", other):
            return None
        return f"the sample was viewed at {of_sample}, and the standard at {of_standard}"


class Way(NamedTuple):
    """What is measured and with which settings: all that two readings of a tile must share."""

    quantity: str
    setup: Setup
    path_length: float | None = None

    def __str__(self) -> str:
        cell = [f"in {self.path_length:g} mm"] if self.path_length else []
        return ", ".join([self.quantity, *self.setup.stated().values(), *cell])

    def difference(self, other: "Way", whose: str) -> str | None:
        """How it differs from the `other`, which is that of `whose`. What is not stated does not differ."""
        setups, cells = (self.setup, other.setup), {self.path_length, other.path_length} - {None}
        # Only a sphere can include the specular reflection, even where a file does not name its geometry.
        sphere = {"45" not in each.geometry if each.geometry else each.specular == "SCI" or None for each in setups}
        alike = self.quantity == other.quantity and len(cells) < 2 and sphere != {True, False}
        return None if alike and not self.setup.mismatch(other.setup) else f"it reads {self}, and {whose} {other}"

    def document(self) -> dict[str, Any]:
        return self._asdict() | {"setup": self.setup.stated()}

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> "Way":
        return cls(**{**document, "setup": Setup(**document["setup"])})


ANY_DELTA_E = "de"


class Cover(NamedTuple):
    """The last tile check before some readings. `at` is the lab's time, in words.

    `hours` is the longest that any of the readings came after it. With a `doubt`, it covers none of them.
    """

    number: int
    at: str
    passed: bool
    hours: float
    doubt: str | None = None

    def __str__(self) -> str:
        return f"tile check {self.number} of {self.at}"

    def lapse(self, within_hours: float) -> str | None:
        """Why it does not cover the readings, if it does not."""
        if not self.passed:
            return f"its instrument failed {self}"
        late = f"its instrument's last {self} was more than {within_hours:g} h before the reading"
        return self.doubt or (late if self.hours > within_hours else None)


class Calibration(NamedTuple):
    """What stood behind a reading: its instrument's uncertainty by metric, calibration, tile check and profile.

    `problem` is what was wrong with the calibration, and `uncorrected` why a profile in force could not be applied.
    Release 0.1.0 recorded the first two fields alone.
    """

    uncertainty: Mapping[str, float]
    problem: str | None = None
    instrument: str | None = None
    calibrated_on: str | None = None
    check: Cover | None = None
    profile: Profile | None = None
    uncorrected: str | None = None

    @property
    def lines(self) -> list[str]:
        """Short sentences that name the calibration, the check and the profile."""
        name, lines = self.instrument, []
        if self.calibrated_on:
            lines.append(f"{name} was calibrated on {self.calibrated_on}.")
        if check := self.check:
            doubt = f", but {check.doubt}" if check.doubt else ""
            lines.append(f"{name} {'passed' if check.passed else 'failed'} {check}{doubt}.")
        if self.profile:
            lines.append(f"Readings of {name} are corrected by its {self.profile}.")
        if self.uncorrected:
            lines.append(f"Not corrected: {self.uncorrected}.")
        return lines

    def document(self) -> dict[str, Any]:
        parts = {"check": self.check and self.check._asdict(), "profile": self.profile and self.profile._asdict()}
        return {key: value for key, value in (self._asdict() | parts).items() if value or key in self._fields[:2]}

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> "Calibration":
        check, profile = document.get("check"), document.get("profile")
        return cls(**{**document, "check": check and Cover(**check), "profile": profile and Profile.parse(profile)})


SETTINGS = {
    "geometry": "geometry",
    "specular": "specular mode",
    "aperture": "aperture",
    "uv": "UV setting",
    "angle": "viewing angle",
}


def agree(field: str, one: str, other: str) -> bool:
    """Whether two values of a setting can be true of one reading."""
    if (EITHER in one) != (EITHER in other):
        return False
    if field == "geometry":  # Light paths are reversible: 45/0 is 0/45.
        return sorted(one.casefold().split("/")) == sorted(other.casefold().split("/"))
    if field == "aperture":  # "SAV 3 mm" agrees with "SAV" and with "3 mm".
        ones, others = set(one.casefold().split()), set(other.casefold().split())
        return ones <= others or others <= ones
    if field == "uv" and not (one in _UV_OF and other in _UV_OF):
        one, other = (_UV_OF.get(text) or meaning_of("uv", text) or text for text in (one, other))
    return one.casefold() == other.casefold()


_UV_OF = {"M0": "included", "M1": "included", "M2": "excluded", "M3": "excluded"}


def geometry(text: str) -> str | None:
    if match := re.search(r"\b(d[ie]?|45|0|8)°?[acx]?\s*[/:]\s*(d[ie]?|45|0|8)(?!\d)", text, re.IGNORECASE):
        return "/".join("d" if side[0] in "dD" else side for side in match.groups())
    return None


def specular(text: str) -> str | None:
    """SCI or SCE; None where the text names neither, or both."""
    included = re.search(r"\b(SCI|SPIN|di\s*:|specular.?in)", text, re.IGNORECASE)
    excluded = re.search(r"\b(SCE|SPEX|de\s*:|specular.?ex)", text, re.IGNORECASE)
    return meaning_of("specular", text) if bool(included) == bool(excluded) else "SCI" if included else "SCE"


def aperture(text: str) -> str | None:
    name = re.search(r"\b(X?[LM]|[XUV]{0,2}S)AV\b", text, re.IGNORECASE)
    size = re.search(r"(\d+(?:[.,]\d+)?)\s*mm", text, re.IGNORECASE) or re.fullmatch(r"(\d+(?:\.\d+)?)", text)
    parts = [name and name[0].upper(), size and f"{float(size[1].replace(',', '.')):g} mm"]
    return " ".join(part for part in parts if part) or None


def uv(text: str) -> str | None:
    if match := re.search(r"(?<![A-Za-z0-9])M[0-3](?![A-Za-z0-9])", text, re.IGNORECASE):
        return match[0].upper()
    if re.search(r"UV.?(ex|cut|4\d0)|\b4\d0 ?nm|^excluded$|^0%", text, re.IGNORECASE):
        return "excluded"
    return "included" if re.search(r"UV.?inc|Filter_None|100%|^included$", text, re.IGNORECASE) else None


def backing(text: str) -> str | None:
    match = re.search("black|white", text, re.IGNORECASE)
    return match[0].lower() if match else meaning_of("backing", text)


def angle(text: str) -> str | None:
    """From `15`, `15°` or `45as15`."""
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
    """A setup from text given field by field. Words that are not recognised are kept as they are."""
    found = {field: SPELLINGS.get(field, str)(text) or text for field, text in fields.items() if text}
    if "specular" not in found and len(fields.get("geometry", "")) > 2:
        found["specular"] = specular(fields["geometry"]) or ""
    return Setup(**{field: value for field, value in found.items() if value})


def parse_length(value: object) -> float:
    """A cell length in millimetres, from a number or from text such as `10 mm`, `1 in` or `5¼ in`."""
    text = re.sub(r"\s*(¼|\s1/4)", ".25", str(value).strip().lower().replace(",", "."))
    match = re.fullmatch(r'(\d+\.?\d*|\.\d+)\s*(mm|cm|in|inch|inches|")?', text)
    length = float(match[1]) * {None: 1, "mm": 1, "cm": 10}.get(match[2], INCH) if match else 0
    if not 0 < length <= 1000:
        raise InputError(f'"{value}" is not a path length. Give millimetres up to 1000, or "1 in" or "5.25 in".')
    return round(length, 6)
