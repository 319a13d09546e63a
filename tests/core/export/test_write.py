import csv
import ctypes.util
import dataclasses
import io
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import colour_cxf
import numpy as np
import PIL
import pytest

from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError
from huegate.core.export.write import WRITERS, write
from huegate.core.readings.batch import Kind
from huegate.core.readings.collection import Label
from huegate.core.readings.colors import Colors
from huegate.core.readings.setup import Setup
from huegate.core.tolerance.files.library import Defaults, standard_item, standards_in
from huegate.core.tolerance.files.spec_file import load_specification, specification_document
from support import D65, EXAMPLES, curve, missing, read, spectra, triples

WIDE = np.arange(360, 781, 5)
SETUP = Setup("CM-26dG", "42", "d/8", "SCE", "SAV 3 mm", "included")
NAMES = ["=SUM(A1)", "+1", "-2", "@home", "'=quoted", 'Grün, "matt" #2; 青,', "007"]
ITEMS = [
    (Label("Master", standard="B-1", is_standard=True), spectra(np.round(curve(), 6), setup=SETUP)),
    *((Label(name, 0, "2026-03-04T10:00:00", "Lot 7", "B-1"), spectra(np.round(curve() / 50, 6))) for name in NAMES),
    (
        Label("Oil", lot="8"),
        spectra(
            np.round(curve(WIDE), 6), WIDE, Kind.TRANSMITTANCE, path_length=25.4, setup=Setup(geometry="45/0", uv="M1")
        ),
    ),
]


def facts(label, batch, row=0):
    return (
        label.measured_at,
        label.lot,
        label.standard,
        label.is_standard,
        batch.kind,
        batch.setup,
        batch.path_length,
        batch.conditions,
        batch.wavelengths.tolist(),
        batch.values[row].tolist(),
    )


@pytest.mark.parametrize("form", WRITERS)
def test_samples_round_trip(form):
    readings = read(write(form, ITEMS).content)
    assert readings.names[1:] == [*NAMES, "Oil"]
    assert [facts(*entry) for entry in readings.each()] == [facts(*item) for item in ITEMS]


@pytest.mark.parametrize("form", ["csv", "xlsx", "cgats", "cxf"])
@pytest.mark.parametrize("kind", [Kind.LAB, Kind.XYZ, Kind.XYY])
def test_tristimulus_values_keep_their_conditions(form, kind):
    item = Label("A"), triples([0.3, 0.31, 20] if kind is Kind.XYY else [30, 20, 10], kind, Conditions("F11", 2))
    assert facts(*next(read(write(form, [item]).content).each())) == facts(*item)
    assert len(read(write(form, [item, ITEMS[1]]).content)) == 2


@pytest.mark.parametrize("form", WRITERS)
def test_an_uneven_absorbance_spectrum_keeps_its_color(form):
    nm = np.arange(250.3, 900, 4.97)
    original = spectra(curve(nm), nm, Kind.ABSORBANCE)
    back = read(write(form, [(Label("A"), original)]).content).batches[0].batch
    assert Colors(back, D65, {}).lab == pytest.approx(Colors(original, D65, {}).lab, abs=0.005)


@pytest.mark.parametrize("form", WRITERS)
def test_standards_round_trip_with_their_tolerances(form):
    given = [load_specification(EXAMPLES / name) for name in ("blue.toml", "twill.toml")]
    back = standards_in(
        read(write(form, [standard_item(spec) for spec in given]).content), Defaults(Conditions("A", 2))
    )
    assert list(map(specification_document, back)) == list(map(specification_document, given))


def test_qtx_says_what_it_cannot_hold():
    with pytest.raises(InputError, match="Use CxF"):
        write("qtx", [(Label("A"), triples([50, 0, 0]))])


def test_names_are_never_formulas():
    cells = [row[0] for row in csv.reader(io.StringIO(write("csv", ITEMS).content.decode()))]
    assert cells[2:6] == ["'=SUM(A1)", "'+1", "'-2", "'@home"]
    sheet = zipfile.ZipFile(io.BytesIO(write("xlsx", ITEMS).content)).read("xl/worksheets/sheet1.xml")
    assert (b"<f>" in sheet, b"<t>=SUM(A1)</t>" in sheet) == (False, True)


def within_schema(node):
    """colour-cxf's classes carry the schema's rules, but its parser does not apply these."""
    for field in dataclasses.fields(node):
        value, rules = getattr(node, field.name), field.metadata
        assert value is not None or not rules.get("required"), field.name
        for item in value if isinstance(value, list) else [value]:
            if dataclasses.is_dataclass(item):
                within_schema(item)
            elif isinstance(item, int | float):
                assert rules.get("min_inclusive", -np.inf) <= item <= rules.get("max_inclusive", np.inf)
                assert rules.get("min_exclusive", -np.inf) < item < rules.get("max_exclusive", np.inf)


@pytest.mark.filterwarnings("error")
def test_cxf_is_valid_by_colour_cxf():
    nm = np.arange(250.3, 900, 4.97)
    more = [
        triples([50, 1, 2]),
        triples([0.3, 0.3, 9], Kind.XYY),
        spectra(curve(nm) - 0.25, nm),
        spectra(curve(), kind=Kind.EMISSION),
    ]
    content = write("cxf", ITEMS + [(Label("More"), reading) for reading in more]).content
    parsed = colour_cxf.read_cxf(content)
    within_schema(parsed)
    theirs = ElementTree.fromstring(colour_cxf.write_cxf(parsed))  # Written in the schema's order.
    assert [element.tag for element in ElementTree.fromstring(content).iter()] == [
        element.tag for element in theirs.iter()
    ]


AWKWARD = [
    (Label("Below zero"), triples([20, 21, -0.02], Kind.XYZ)),
    (Label("Darker than black"), triples([-0.3, 0.1, 0.1])),
    (Label("Flake", measured_at="2026-03-04"), spectra(curve(), setup=Setup(geometry="45/15 aspecular", angle="15°"))),
    (Label('12" at 50%22'), spectra(curve(), setup=Setup(geometry="45/0", specular="SCI or SCE", uv="half"))),
    *(standard_item(load_specification(EXAMPLES / name)) for name in ("blue.toml", "twill.toml")),
]


def test_cxf_keeps_a_slightly_negative_z_within_the_schema():
    content = write("cxf", AWKWARD).content
    within_schema(colour_cxf.read_cxf(content))
    back = read(content).batches[0].batch
    assert Colors(back, D65, {}).xyz[0] == pytest.approx([20, 21, -0.02])


@pytest.mark.parametrize("form", WRITERS)
def test_angles_and_settings_that_were_not_understood_survive(form):
    back = read(write(form, AWKWARD[2:4]).content)
    assert back.names == [label.name for label, _ in AWKWARD[2:4]]
    assert [(b.setup.angle, b.setup.specular) for _, b, _ in back.each()] == [("15°", None), (None, "SCI or SCE")]


def test_little_cms_reads_the_cgats():
    bundled = (Path(PIL.__file__).parent.parent).glob("pillow.libs/liblcms2*")
    if not (library := ctypes.util.find_library("lcms2") or next(map(str, bundled), None)):
        missing("Little CMS")
    lcms = ctypes.CDLL(library)
    lcms.cmsIT8LoadFromMem.restype, lcms.cmsIT8GetDataDbl.restype = ctypes.c_void_p, ctypes.c_double

    def load(content):
        return ctypes.c_void_p(lcms.cmsIT8LoadFromMem(None, content, len(content)))

    content = write("cgats", ITEMS + AWKWARD).content
    handle = load(content)
    assert handle
    assert lcms.cmsIT8TableCount(handle) == content.count(b"BEGIN_DATA\n")
    lcms.cmsIT8SetTable(handle, 0)
    assert lcms.cmsIT8GetDataDbl(handle, b"1", b"SPECTRAL_NM520") == pytest.approx(0.6)
    assert not load(content.replace(b"%22", b'""')), "it should refuse doubled quotation marks"
