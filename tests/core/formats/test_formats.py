import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from huegate.core.errors import InputError
from huegate.core.formats import limits
from huegate.core.readings.batch import Kind
from huegate.core.tolerance.judging.judge import judge
from huegate.core.tolerance.judging.selection import samples_for
from instrument_files import CURVE, CXF, FILES, PERCENT, jcamp, ods, pairs, qtx_record, xlsx, zipped
from support import GRID, numbers, read, spec, spectrum_reference, table

TEXTS = {name: content for name, (_, content, _) in FILES.items() if isinstance(content, str)}
CGATS = (
    "CGATS.17\nBEGIN_DATA_FORMAT\nSAMPLE_NAME "
    f"{' '.join(f'SPEC_{nm:g}' for nm in GRID)}\nEND_DATA_FORMAT\nBEGIN_DATA\nA {' '.join(PERCENT)}\nEND_DATA\n"
)


@pytest.mark.parametrize(("form", "content", "said"), FILES.values(), ids=FILES)
def test_each_format_is_told_by_its_content_and_keeps_what_it_says(form, content, said):
    readings = read(content, name="A.dat")
    ((label, batch, _),) = readings.each()
    assert (readings.format, label.name) == (form, "A")
    assert np.array_equal(batch.wavelengths, GRID)
    assert batch.values[0] == pytest.approx(CURVE, abs=1e-9)
    assert said.items() <= (label._asdict() | batch.setup._asdict() | {"kind": batch.kind}).items()


@pytest.mark.parametrize("content", TEXTS.values(), ids=TEXTS)
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-16", "\r\n"), ("cp1252", "\r"), ("utf-8-sig", "\r\n")])
def test_encodings_line_ends_and_padding_do_not_matter(content, encoding, line_end):
    assert numbers(read((content.replace("\n", line_end) + "\0\0").encode(encoding)))[0] == pytest.approx(CURVE)


def test_jcamp_compression_with_repeats_and_check_values():
    lines = "400A000J00V\n440A400%X j00\n510A300 B000T C000S0\n640 D000 J J J J J J\n700D006\n"
    expected = [1000, 1100, 1200, 1300, *[1400] * 7, 1300, 2000, 2000, *[3000] * 10, *range(4000, 4007)]
    assert numbers(read(jcamp(lines)))[0] == pytest.approx(np.array(expected) / 1e4)
    with pytest.raises(InputError, match=r"line 12.*check value"):
        read(jcamp(lines.replace("440A400", "440A401")))


def test_cary_samples_have_their_own_ranges_and_units():
    rows = "".join(
        f"{nm},1,{nm + 0.02 if nm <= 700 else ''},{50 if nm <= 700 else ''},\n" for nm in range(400, 760, 10)
    )
    readings = read("one,,two,,\nWavelength (nm),Abs,Wavelength (nm),%T,\n" + rows)
    assert [(label.name, b.kind, len(b.wavelengths)) for label, b, _ in readings.each()] == [
        ("one", "absorbance", 36),
        ("two", "transmittance", 31),
    ]
    assert len(read(xlsx(pairs("{0},{1},{0},{1}")))) == 2


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (qtx_record("STD", "STD_NAME=White", [*PERCENT, "1"]), '"White" declares 31 points and holds 32'),
        (TEXTS["mif"].replace("ANGL=Ex ", "ANGL=Ex 1 "), "holds 32 values"),
        (CXF.replace('StartWL="400"', 'StartWL="380"'), "380–680 nm"),
        (CXF.replace('Increment="10"', ""), "no StartWL and Increment"),
        (CXF[:-200], "broken or cut off"),
        (CXF.replace("<x:CxF", '<!DOCTYPE a [<!ENTITY e "x">]><x:CxF'), "DOCTYPE or entities"),
        (CXF.replace("<x:Resources>", "<a>" * 70), "more than 64 levels"),
        ('<?xml version="1.0"?><html/>', "not CxF3"),
        (TEXTS["jcamp"].replace("##END=\n", ""), "cut off"),
        (TEXTS["jcamp"].replace("NPOINTS=31", "NPOINTS=32"), "NPOINTS is 32"),
        (TEXTS["jcamp"].replace("TRANSMITTANCE", "INTENSITY"), "--quantity emission"),
        (jcamp("400A1s99999999999\n"), "more than 50,000"),
        (TEXTS["perkinelmer"].replace("\n31\n", "\n40\n"), "cut off"),
        (FILES["xlsx"][1][:900], "damaged"),
        (zipped({"word/document.xml": "<a/>"}), "not a workbook"),
        (xlsx(table({"A": CURVE}), table({"B": CURVE})), "--sheet"),
        (ods("L,a,b", ' table:number-rows-repeated="900000000"'), "cells in a sheet"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_a_faulty_file_is_refused_with_its_cause(content, message):
    with pytest.raises(InputError, match=r"^lot\.csv") as caught:
        read(content)
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("FILE_BYTES", CXF),
        ("SAMPLES", "L,a,b\n" + "1,2,3\n" * 30),
        ("COLUMNS", table({"A": CURVE})),
        ("WAVELENGTHS", pairs("{},{}")),
        ("UNPACKED_BYTES", FILES["ods"][1]),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_limits(monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(InputError, match=r"more than 20 .* the limit"):
        read(content)


def test_a_sheet_can_be_chosen_and_a_lamp_read_on_request():
    assert read(xlsx(table({"A": CURVE}), table({"B": CURVE})), sheet="Sheet2").names == ["B"]
    assert (
        read(TEXTS["jcamp"].replace("TRANSMITTANCE", "INTENSITY"), quantity=Kind.EMISSION).batches[0].batch.kind
        == "emission"
    )


def test_the_standard_picks_its_specular_mode_but_no_sample_is_dropped():
    rules = spec('metric = "de76"; max = 1', head='illuminant = "D65"\nobserver = 10\n[measurement]\nspecular = "SCE"')
    readings = samples_for(rules, read("name,specular,L,a,b\nA,SCI,55,20,10\nA,SCE,50,20,10\nB,SCI,50,20,10\n"))
    assert (readings.names, judge(rules, readings).verdicts) == (["A", "B"], ["pass", "cannot_judge"])


def test_a_files_own_standard_is_not_judged_as_a_sample():
    readings = read(qtx_record("STD", "STD_NAME=T-1") + qtx_record("BAT", "STD_NAME=T-1\nBAT_NAME=B1"))
    assert readings.names == ["T-1", "B1"]
    assert samples_for(spec('metric = "de76"; max = 1', reference=spectrum_reference()), readings).names == ["B1"]


SEEDS = {
    **{name: entry[1] for name, entry in FILES.items()},
    "cgats": CGATS,
    "rows": "date,lot," + table({"1.2.2026,7,A": CURVE}),
    "lab": "name,L,a,b\nA,50,1,2\n",
}
PIECES = [
    b"",
    b"\n",
    b",",
    b";",
    b'"',
    b"\t",
    b"=",
    b"#",
    b"<",
    b"-",
    b"0",
    b"9" * 12,
    b"1e400",
    b"nan",
    b"\0",
    b"\xff",
    b"%",
    b" ",
    b"[",
    b"\xd9\xa3",
]
edits = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12) | st.integers(0, 600), st.sampled_from(PIECES)),
    min_size=1,
    max_size=4,
)


@pytest.mark.parametrize("seed", SEEDS.values(), ids=SEEDS)
@given(edits, st.booleans())
def test_a_mutated_file_gives_a_result_or_a_clean_refusal(seed, edits, skip):
    data = seed.encode() if isinstance(seed, str) else seed
    for place, cut, piece in edits:
        start = int(place * len(data))
        data = data[:start] + piece + data[start + cut :]
    try:
        readings = read(data, skip_bad_rows=skip)
    except InputError:
        return
    assert sum(len(batch) for _, batch in readings.batches) == len(readings) > 0
    assert all(np.isfinite(batch.values).all() for _, batch in readings.batches)
