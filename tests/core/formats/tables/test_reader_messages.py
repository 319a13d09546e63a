"""What the readers say is data: each note has a code and an audience, and a page names fields in place of flags."""

import numpy as np
import pytest

from huegate.core.errors import InputError
from huegate.core.formats.options import Expectation
from huegate.core.messages import Audience
from huegate.core.messages.words import in_words
from huegate.core.readings.batch import Kind
from support import D65, curve, read, table

SPECTRA = table({"A": curve()})
LAB = "D65/10\nname,L,a,b\n"
WITH_DARK_SAMPLE = table({"white": np.full(31, 0.9), "black": np.full(31, 0.005)})


@pytest.mark.parametrize(
    ("content", "options", "code", "audience"),
    [
        (SPECTRA, {}, "units.quantity_assumed", Audience.CUSTOMER),
        (SPECTRA, {}, "units.scale_assumed", Audience.CUSTOMER),
        (SPECTRA, {"bandpass": True}, "bandpass.corrected", Audience.CUSTOMER),
        ("name,L,a,b\nA,50,1,2\n", {}, "block.conditions_assumed", Audience.CUSTOMER),
        ("D65/10\nname,L,C,h\nA,50,10,20\n", {}, "reading.converted", Audience.CUSTOMER),
        (LAB + "A,50,1,2\nA,51,1,2\n", {"average": True}, "average.done", Audience.CUSTOMER),
        # These quote the file's own text, which may name another lot.
        (LAB + "A,50,1,2\nB,52,1,2\nMean,51,1,2\n", {}, "summary.left_out", Audience.LAB),
        (WITH_DARK_SAMPLE, {}, "units.read_as_dark", Audience.LAB),
        ("name,L,a,b,Lot 6\nA,50,1,2,x\n", {"ignore": ("Lot 6",)}, "account.ignored", Audience.LAB),
    ],
)
def test_only_notes_that_explain_the_result_are_for_the_customer(content, options, code, audience):
    assert {note.code: note.audience for note in read(content, **options).notes}[code] is audience


def test_a_sample_that_may_be_on_another_scale_is_a_warning():
    assert [note.code for note in read(WITH_DARK_SAMPLE).notes if note.is_warning] == ["units.read_as_dark"]


@pytest.mark.parametrize(
    ("content", "options", "at_command", "on_page"),
    [
        (LAB + "A,50,1,x\nB,50,1,2\n", {}, "use --skip-bad-rows", "tick “Skip bad rows”"),
        ("Dear Sir,\nplease find attached\n", {}, "with --column or a layout.", "name them in the grid."),
        ("name,L,a,b,L,a,b\nA,50,0,0,58,6,-9\n", {}, "with --column or a layout.", "the sample's, in the grid."),
        (table({"A": np.full(31, 0.016)}), {}, "Use --scale percent", "Set “Scale” to percent or fraction"),
        (
            table({"A": np.full(31, 0.04)}),
            {"expectation": Expectation(D65, Kind.TRANSMITTANCE)},
            "Use --quantity transmittance",
            "Set “Quantity” to transmittance or absorbance",
        ),
        (LAB + "A,50,1,2\n", {"bandpass": True}, "--bandpass corrects", "“Correct the bandpass” corrects"),
    ],
)
def test_a_refusal_names_a_flag_at_the_command_and_a_field_on_a_page(content, options, at_command, on_page):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    page_words = in_words(caught.value.message, on_page=True)
    assert at_command in str(caught.value)
    assert on_page in page_words
    assert "--" not in page_words
