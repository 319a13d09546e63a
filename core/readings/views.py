"""The ways in which one sample is looked at: from several angles, or with and without its gloss."""

from collections.abc import Iterable
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.fields import Fields
from huegate.core.messages import Message, message
from huegate.core.readings.setup import Setup, angle, specular

VIEW_KEYS = ("angle", "specular")
_USUAL_ANGLE = 45


class View(NamedTuple):
    """A viewing angle such as "15°", a specular mode such as "SCI", or both. `View()` names no view."""

    angle: str | None = None
    specular: str | None = None

    def __str__(self) -> str:
        return " ".join(self.stated().values())

    def stated(self) -> dict[str, str]:
        return {key: value for key, value in zip(VIEW_KEYS, self, strict=True) if value}

    @property
    def degrees(self) -> float | None:
        """The angle as a number."""
        return float(self.angle.removesuffix("°")) if self.angle else None

    def is_stated_by(self, setup: "Setup | View") -> bool:
        """Return whether a setup says that it is this view. A setup that leaves the view unsaid does not."""
        return all(getattr(setup, key) == value for key, value in self.stated().items())

    def over(self, setup: Setup) -> Setup:
        """Return a setup with this view in place of its own."""
        return Setup(angle=self.angle, specular=self.specular).over(setup)

    @property
    def not_read(self) -> Message:
        """Why a value of this view is missing."""
        return message("view.not_read", "there is no reading at {view}", view=str(self))

    def document(self) -> dict[str, float | str]:
        """Return the keys that name this view in a specification file."""
        document: dict[str, float | str] = {}
        if self.degrees is not None:
            document["angle"] = int(self.degrees) if self.degrees.is_integer() else self.degrees
        if self.specular:
            document["specular"] = self.specular
        return document


def main_view(views: Iterable[View]) -> View:
    """Return the view whose color stands for all in swatches and searches: the nearest to 45°, and SCI before SCE."""

    def remoteness(view: View) -> tuple[float, bool]:
        degrees = _USUAL_ANGLE if view.degrees is None else view.degrees
        return abs(degrees - _USUAL_ANGLE), view.specular == "SCE"

    return min(views, key=remoteness)


def view_in(fields: Fields) -> View | None:
    """Return the view that a table names with its keys `angle` and `specular`, if it has either."""
    angle_text, specular_text = (str(fields.get(key, "")).strip() for key in VIEW_KEYS)
    view = View(angle(angle_text), specular(specular_text))
    if angle_text and view.angle is None:
        raise InputError(
            message("view.bad_angle", '"{value}" is not an angle. Give degrees, like 45.', value=angle_text)
        )
    if specular_text and view.specular is None:
        raise not_a_specular_mode(specular_text)
    return view if view.stated() else None


def not_a_specular_mode(text: str) -> InputError:
    return InputError(message("spec_file.bad_specular", 'specular must be SCI or SCE, not "{value}".', value=text))


def with_angle(code: str, angle: str | None) -> str:
    """Return the code of one angle of a standard that was read at several."""
    return f"{code} {angle}" if angle else code
