"""For each format: no reading vanishes, and nothing that is added to a passing file leaves it passing."""

import json
from typing import NamedTuple

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from instrument_files import ods, qtx_record, xls, xlsx
from judging import BANDS, down, judgement, outcome
from support import GRID

HOW = 'specular = "SCI"; uv = "included"; quantity = "reflectance"'
CXF = '<CxF xmlns="http://colorexchangeformat.com/CxF3-core"><Resources><ObjectCollection>'
CXF_END = (
    '</ObjectCollection><ColorSpecificationCollection><ColorSpecification Id="s"><MeasurementSpec>'
    '<WavelengthRange StartWL="400" Increment="10"/></MeasurementSpec></ColorSpecification>'
    "</ColorSpecificationCollection></Resources></CxF>"
)


def percent(lightness):
    return f"{100 * ((lightness + 16) / 116) ** 3:.3f}"


def flat(lightness, separator, divisor=1):
    return separator.join([f"{float(percent(lightness)) / divisor:.5f}"] * 31)


class Format(NamedTuple):
    """`lines` writes some names with their L*. `remark` is how a line of free text is written, if it can be."""

    lines: object
    remark: str | None = "{}"
    pack: object = str
    tristimulus: bool = False

    def content(self, lines):
        return self.pack("".join(f"{line}\n" for line in lines))


def lab_rows(samples):
    return ["name,L*,a*,b*", *(f"{name},{level},0,0" for name, level in samples)]


def columns(samples, head="nm"):
    return [
        ",".join([head, *(name for name, _ in samples)]),
        *down(*(percent(level) for _, level in samples)).splitlines(),
    ]


def cgats(samples, fields="LAB_L LAB_A LAB_B", cells=lambda level: f"{level} 0 0"):
    rows = [f'"{name}" {cells(level)}' for name, level in samples]
    return [
        "CGATS.17",
        "BEGIN_DATA_FORMAT",
        f"SAMPLE_NAME {fields}",
        "END_DATA_FORMAT",
        "BEGIN_DATA",
        *rows,
        "END_DATA",
    ]


def cxf(samples):
    value = '<ColorValues><ReflectanceSpectrum ColorSpecification="s">{}</ReflectanceSpectrum></ColorValues>'
    objects = (
        f'<Object ObjectType="Trial" Name="{name}" Id="o{n}">{value.format(flat(level, " ", 100))}</Object>'
        for n, (name, level) in enumerate(samples)
    )
    return [CXF, *objects, CXF_END]


def jcamp(samples):
    head = "##TITLE={}\n##XUNITS=nm\n##YUNITS=%R\n##FIRSTX=400\n##LASTX=700\n##XYDATA=(X++(Y..Y))\n400 {}\n##END="
    return "\n".join(head.format(name, flat(level, " ")) for name, level in samples).splitlines()


def qtx(samples):
    records = (qtx_record("BAT", f"STD_NAME=GREY\nBAT_NAME={name}", [percent(level)] * 31) for name, level in samples)
    return "".join(records).splitlines()


def mif(samples):
    parts = (["[SAMPLE]", f"NAME={name}", "[MEASUREMENT]", f"ANGL=In {flat(level, ' ')}"] for name, level in samples)
    return ["[FILE INFO]", "ANGLE=In", *(line for part in parts for line in part)]


def xtf(samples):
    parts = ([f"SAMP={name}`1`", f"REFL=0`{flat(level, '`')}`"] for name, level in samples)
    return ["[FILE INFO]", "ANGLES=1", "[SAMPLE]", *(line for part in parts for line in part)]


def tm27(samples):
    def spectrum(level):
        points = "".join(
            f'<SpectralData wavelength="{nm:g}">{float(percent(level)) / 100}</SpectralData>' for nm in GRID
        )
        return f"<SpectralDistribution><SpectralQuantity>reflectance</SpectralQuantity>{points}</SpectralDistribution>"

    header = f"<Header><Description>{samples[0][0]}</Description></Header>"
    return ['<IESTM2714 xmlns="iestm2714">', header, *(spectrum(level) for _, level in samples), "</IESTM2714>"]


def as_json(samples):
    return ["{", f'"samples": {json.dumps([{"name": name, "lab": [level, 0, 0]} for name, level in samples])}', "}"]


FORMATS = {
    "L, a, b": Format(lab_rows, tristimulus=True),
    "semicolons": Format(
        lambda samples: [line.replace(",", ";").replace(".", ",") for line in lab_rows(samples)], tristimulus=True
    ),
    "spectra in rows": Format(
        lambda samples: [f"name,{BANDS}", *(f"{name},{flat(level, ',')}" for name, level in samples)]
    ),
    "spectra in columns": Format(columns),
    "Ocean Optics": Format(
        lambda samples: [">>>>>Begin<<<<<", *(line.replace(",", "\t") for line in columns(samples))]
    ),
    "xlsx": Format(lab_rows, pack=xlsx, tristimulus=True),
    "xls": Format(lab_rows, pack=xls, tristimulus=True),
    "ods": Format(lab_rows, pack=ods, tristimulus=True),
    "CGATS": Format(cgats, "# {}", tristimulus=True),
    "CGATS spectra": Format(
        lambda samples: cgats(samples, " ".join(f"SPEC_{nm:g}" for nm in GRID), lambda level: flat(level, " ")), "# {}"
    ),
    "CxF": Format(cxf, "<!-- {} -->"),
    "JCAMP": Format(jcamp, "$$ {}"),
    "QTX": Format(qtx),
    "MIF": Format(mif),
    "XTF": Format(xtf),
    "TM-27": Format(tm27, "<!-- {} -->"),
    "JSON": Format(as_json, None, tristimulus=True),
}
NAMES = [
    "P1",
    "P2",
    "Roll 7",
    "Mean",
    "SD",
    "Max",
    "Standard",
    "GREY",
    "Dark",
    "Reference",
    "Tolerance",
    "Delta",
    "F2",
    "Note",
]
NAMES_OF_READINGS = [name for name in NAMES if name != "Tolerance"]  # Above a table, that word begins a line of limits.
GOOD, BAD = st.sampled_from([49.7, 50.0, 50.2, 50.4]), st.sampled_from([25.0, 42.0, 48.5, 51.5, 58.0])
each_format = pytest.mark.parametrize("form", FORMATS.values(), ids=FORMATS)


def named(levels, most=5, names=NAMES):
    return st.lists(
        st.tuples(st.sampled_from(names), levels), min_size=1, max_size=most, unique_by=lambda each: each[0]
    )


@each_format
@settings(max_examples=25)
@given(named(GOOD | BAD))
def test_every_reading_is_a_sample_or_is_named_as_left_out(form, samples):
    found = judgement(form.content(form.lines(samples)), HOW)
    judged, said = (
        found.lab[:, 0].round(1).tolist(),
        " ".join(note for note in found.notes if note.startswith("Left out")),
    )
    for name, level in samples:
        if level in judged and (name in found.readings.names or form.lines is tm27):
            judged.remove(level)
        else:
            assert f'"{name}"' in said or (form.lines is tm27 and said), (name, found.notes)
    assert not judged


def passing(form, samples):
    lines = form.lines(samples)
    assume(outcome(form.content(lines), HOW) == "pass")
    return lines


@each_format
@settings(max_examples=25)
@given(named(GOOD, 3), st.sampled_from(NAMES_OF_READINGS), st.sampled_from([42.0, 48.5, 51.5, 58.0]), st.data())
def test_a_failing_reading_stops_a_pass_wherever_it_is_put(form, samples, name, level, data):
    lines, bad = passing(form, samples), form.lines([(name, level)])
    at, among = data.draw(st.integers(0, len(lines))), data.draw(st.integers(0, len(samples)))
    own = [line for line in bad if line not in form.lines([("Other", 70.0)])]
    for spoiled in (
        form.lines([*samples[:among], (name, level), *samples[among:]]),  # As a reading like the others.
        [*lines[:at], *bad, *lines[at:]],  # As a file of its own, pasted in.
        [*lines[:at], *own, *lines[at:]],  # As the bare lines that hold it.
    ):
        assert outcome(form.content(spoiled), HOW) != "pass", spoiled


SETUPS = ["Specular: SCE", "specular excluded", "Filter=UVcut", "Specular component: never seen", "UV: M2"]
LIGHTS = ["Illuminant: A", "D50/2°", "Observer: 2", "Lichtart = F11", "Color scale: Hunter Lab"]


@each_format
@settings(max_examples=25)
@given(named(GOOD, 3, NAMES[:3]), st.data())  # A fact in the standard's own record says nothing of the samples.
def test_a_contradicting_fact_stops_a_pass_wherever_it_is_put(form, samples, data):
    lines = passing(form, samples)
    fact, at = data.draw(st.sampled_from(SETUPS + LIGHTS * form.tristimulus)), data.draw(st.integers(0, len(lines)))
    line = form.remark.format(fact) if form.remark else f'"remark": {json.dumps(fact)},'
    assert outcome(form.content([*lines[:at], line, *lines[at:]]), HOW) != "pass", (at, line)
