"""CxF3, with objects written after its schema."""

import colour
import pytest

from huegate.core.readings.colors import Colors
from judging import GREY, judgement, outcome
from support import D65, GRID, read

LIGHT = "<TristimulusSpec><Illuminant>D65</Illuminant><Observer>10_Degree</Observer></TristimulusSpec>"
GRID_SPEC = '<MeasurementType>Spectrum_Reflectance</MeasurementType><WavelengthRange StartWL="400" Increment="10"/>'
WHITE = colour.CCS_ILLUMINANTS["CIE 1964 10 Degree Standard Observer"]["D65"]
LAB = [50.2, 25.9, 17.6]
XYZ = colour.Lab_to_XYZ(LAB, WHITE)


def value(tag, axes, numbers, specification="s"):
    inner = "".join(f"<{axis}>{number}</{axis}>" for axis, number in zip(axes, numbers, strict=True))
    return f'<{tag} ColorSpecification="{specification}">{inner}</{tag}>'


def spectrum(fraction=0.1842, specification="s"):
    numbers = " ".join([str(fraction)] * 31)
    return f'<ReflectanceSpectrum ColorSpecification="{specification}">{numbers}</ReflectanceSpectrum>'


def thing(values, name="P1", kind="Trial", more=""):
    return f'<Object ObjectType="{kind}" Name="{name}" Id="{name}"><ColorValues>{values}</ColorValues>{more}</Object>'


def cxf(*objects, light=LIGHT, **geometries):
    specifications = "".join(
        f'<ColorSpecification Id="{key}">{light}<MeasurementSpec>{GRID_SPEC}{geometry}</MeasurementSpec>'
        "</ColorSpecification>"
        for key, geometry in (geometries or {"s": ""}).items()
    )
    return (
        f'<CxF xmlns="http://colorexchangeformat.com/CxF3-core"><Resources><ObjectCollection>{"".join(objects)}'
        f"</ObjectCollection><ColorSpecificationCollection>{specifications}</ColorSpecificationCollection></Resources></CxF>"
    )


def angles(*degrees):
    each = (
        '<BRDFAngle Notation="45as{0}"><IlluminationAngle>45</IlluminationAngle><Aspecular>{0}</Aspecular></BRDFAngle>'
    )
    return f"<GeometryChoice><MultiAngle>{''.join(map(each.format, degrees))}</MultiAngle></GeometryChoice>"


@pytest.mark.parametrize(
    "given",
    [
        value("ColorCIELab", "LAB", LAB),
        value("ColorCIELCh", "LCH", colour.Lab_to_LCHab(LAB)),
        value("ColorCIEXYZ", "XYZ", 100 * XYZ),
        value("ColorCIExyY", "xyY", colour.XYZ_to_xyY(XYZ) * [1, 1, 100]),
        value("ColorCIELuv", "LUV", colour.XYZ_to_Luv(XYZ, WHITE)),
    ],
)
def test_each_kind_of_color_value_gives_the_same_color(given):
    assert Colors(read(cxf(thing(given))).batches[0].batch, D65, {}).lab[0] == pytest.approx(LAB, abs=0.02)


def test_a_custom_spectrum_is_read():
    points = "".join(
        f'<SpectralPoint WL="{nm:g}">{float(percent) / 100}</SpectralPoint>'
        for nm, percent in zip(GRID, GREY.split(","), strict=True)
    )
    assert outcome(cxf(thing(f'<CustomSpectrum ColorSpecification="s">{points}</CustomSpectrum>'))) == "pass"


@pytest.mark.parametrize("tag", ["ColorSRGB", "ColorDensity", "PrivateSpectrum", "ColorEmissiveCIEXYZ", "SomethingNew"])
def test_an_object_that_cannot_be_read_is_a_doubt(tag):
    content = cxf(thing(spectrum()), thing(value(tag, "RGB", [9, 9, 9]), "P2"))
    assert f'"P2" holds {tag}' in outcome(content)
    assert outcome(content, ignore=("P2",)) == "pass"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (cxf(thing(spectrum() + value("ColorSRGB", "RGB", [119] * 3))), "pass"),
        (cxf(thing(spectrum() + value("ColorCIELab", "LAB", [58, 6, -9]))), "differ from"),
        (cxf(thing(value("ColorCIELab", "LAB", [50, 0, 0]) + value("ColorCIELab", "LAB", [58, 6, -9]))), "second set"),
        (cxf(thing(spectrum() + spectrum(0.26))), "fail"),
        (
            cxf(
                thing(
                    spectrum(),
                    more="<ColorDifferenceValues><DeltaCIELab><dE>9</dE></DeltaCIELab></ColorDifferenceValues>",
                )
            ),
            "9.00",
        ),
        (cxf(thing(spectrum(specification="gone"))), "is missing"),
        (
            cxf(thing(value("ColorCIELab", "LAB", [50, 0, 0])), light=LIGHT.replace(">D65", ' Name="D65">Custom')),
            "custom D65",
        ),
        (cxf(thing(value("ColorCIELab", "LAB", [50, 0, 0])), light="<CustomIlluminant/>"), '"custom"'),
        (
            cxf(thing(value("ColorCIELab", "LAB", [50, 0, 0])), light=LIGHT.replace("10_Degree", "Custom_CMF")),
            "observer",
        ),
        (cxf(thing(spectrum()), light="<CustomIlluminant/>"), "pass"),
    ],
)
def test_other_values_and_custom_lights(content, expected):
    assert expected in outcome(content)


def test_a_batch_belongs_to_the_standard_that_it_refers_to():
    refers = '<ColorDifferenceValues><DeltaCIELab StandardRef="{}"/></ColorDifferenceValues>'.format
    standards = [thing(spectrum(), name, "Standard") for name in ("ONE", "TWO")]
    batches = [
        thing(spectrum(), "P1", more=refers("ONE")),
        thing(spectrum(), "P2"),
        thing(spectrum(), "P3", more=refers("lost")),
    ]
    assert [label.standard for label in read(cxf(*standards, *batches)).labels] == ["ONE", "TWO", "ONE", "TWO", "lost"]


@pytest.mark.parametrize(
    "content",
    [
        cxf(thing(spectrum(0.6, "near") + spectrum(specification="far")), near=angles(15), far=angles(110)),
        cxf(thing(spectrum(0.6) + spectrum()), s=angles(15, 110)),
    ],
)
def test_each_angle_is_a_reading_of_its_own(content):
    assert [batch.setup.angle for _, batch, _ in read(content, average=True).each()] == ["15°", "110°"]
    assert (len(judgement(content, 'angle = "110°"').readings), outcome(content, 'angle = "110°"')) == (1, "pass")
    assert "several angles" in outcome(content)
