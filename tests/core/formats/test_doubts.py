"""Files that must not pass, each beside the ordinary ones that it could be mistaken for."""

import pytest

from huegate.core.formats.options import Scale
from huegate.core.readings.batch import Kind
from judging import BANDS, GREY, LIGHT, down, judgement, outcome

LAB = "name,L,a,b\nP1,50,0,0\n"
SCI = 'specular = "SCI"'


def prefixed(before, after=""):
    return ",".join(f"{before}{nm}{after}" for nm in BANDS.split(","))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        # Second sets of readings.
        (",Standard,,,Batch,,\nName,L*,a*,b*,L*,a*,b*\nP1,50,0,0,58,6,-9\n", "fail"),
        (",,Standard,,,Batch,\nName,L*,a*,b*,L*,a*,b*\nP1,50,0,0,58,6,-9\n", "fail"),
        (",Batch,,,Standard,,\nName,L*,a*,b*,L*,a*,b*\nP1,58,6,-9,50,0,0\n", "fail"),
        ("Name,L*,,a*,,b*,\n,Std,Batch,Std,Batch,Std,Batch\nP1,50,58,0,6,0,-9\n", "fail"),
        ("Name,L* Soll,a* Soll,b* Soll,L* Ist,a* Ist,b* Ist\nP1,50,0,0,58,6,-9\n", "fail"),
        ("名称,标样L*,标样a*,标样b*,试样L*,试样a*,试样b*\nP1,50,0,0,58,6,-9\n", "fail"),
        ("Name,Lstd,astd,bstd,L,a,b\nP1,50,0,0,58,6,-9\n", "fail"),
        ("Name,L,a,b,L,a,b\nP1,50,0,0,58,6,-9\n", "second set"),
        ("Name,L,a,b,L,a,b\nP1,50,0,0,50.5,0,0\n", "second set"),
        ("Name,L,a,b,L.1,a.1,b.1\nP1,50,0,0,58,6,-9\n", "second set"),
        ("Name,L1,a1,b1,L2,a2,b2\nP1,50,0,0,58,6,-9\n", "second set"),
        ("Name,L*,a*,b*,Sample L*,Sample a*,Sample b*\nP1,50,0,0,58,6,-9\n", "second set"),
        ("name,L,a,b,,name,L,a,b\nP1,50,0,0,,P2,58,6,-9\n", "second set"),
        ("Name,L*,a*,b*,Retest L*\nP1,50,0,0,58\n", "part of another reading"),
        ("Name,L,a,b,Hell,Rot,Gelb\nP1,50,0,0,58,6,-9\n", "another reading"),
        ("Name,L,a,b,,,\nP1,50,0,0,28,46,-9\n", "another reading"),
        (f"name,{BANDS},{BANDS}\nP1,{GREY},{LIGHT}\n", "another reading"),
        (f"name,{BANDS},{prefixed('', '.1')}\nP1,{GREY},{LIGHT}\n", "another reading"),
        (f"name,{prefixed('Std ')},{prefixed('Batch ')}\nP1,{GREY},{LIGHT}\n", "fail"),
        ("name,L,a,b,comment\nP1,50,0,0,retest L*=58 a*=6 b*=-9\n", "gives a color"),
        # Later tables, and readings outside any.
        (LAB + "\nname,X,Y,Z\nP2,30,26,35\n", "fail"),
        (LAB + "name,a,b,L\nP2,50,0,0\n", "fail"),
        (LAB + f"\nname,{BANDS}\nP2,{LIGHT}\n", "fail"),
        (LAB + "\nnm,P2\n" + down(26), "fail"),
        (LAB + "\nProbe,Hell,Rot,Gelb\nP2,58,6,-9\n", "look like a reading"),
        (LAB + "\nname;L;a;b\nP2;58;6;-9\n", "refused"),
        (LAB + "\nChecked by AB\nP2,58,6,-9\n", "fail"),
        ("P0,58,6,-9\n" + LAB, "look like a reading"),
        ("# P0 58 6 -9\n" + LAB, "look like a reading"),
        ("L*: 58\na*: 6\nb*: -9\n" + LAB, "belong to no table"),
        (LAB + "P2,,,\n", "is missing"),
        (LAB + "Deep blue,,,\n", "is missing"),
        (LAB + "P2,#N/A,#N/A,#N/A\n", "not a number"),
        ("nm,P1\n" + down(18.42) + "\nnm,P2\n" + down(26), "fail"),
        ("nm,P1\n" + down(18.42) + down(26), "fail"),
        ("nm,Light,Dark\n" + down(18.42, 9), "fail"),
        ("nm,P1 %R,P2 (counts)\n" + down(18.42, 9000), "cannot be judged with the others"),
        ("nm,P1\n" + down(18.42) + "L*,58\na*,6\nb*,-9\n", "differ from"),
        # Conditions, wherever they stand.
        ("Name\tLight source/angle\tL*\ta*\tb*\nP1\tD50/10°\t50\t0\t0\n", "cannot_judge"),
        ("name,Foo,L,a,b\nP1,D50,50,0,0\n", "cannot_judge"),
        ("name,Foo,L,a,b\nP1,A/10,50,0,0\n", "cannot_judge"),
        ("name,Foo,L,a,b\nP1,F2,50,0,0\n", "cannot_judge"),
        ("name,Lichtart,L,a,b\nP1,A,50,0,0\n", "cannot_judge"),
        ("name,光源,L,a,b\nP1,C,50,0,0\n", "cannot_judge"),
        ("name,Primary Illum.,L,a,b\nP1,A,50,0,0\n", "cannot_judge"),
        ("name,Angle,L,a,b\nP1,2°,50,0,0\n", "cannot_judge"),
        ("name,L,a,b,note\nP1,50,0,0,read under illuminant A\n", "cannot_judge"),
        ("name,L,a,b,D50/2°\nP1,50,0,0,\n", "cannot_judge"),
        ("name,L,a,b\n,D50/2°,D50/2°,D50/2°\nP1,50,0,0\n", "cannot_judge"),
        ("name,L* D50 2°,a* D50 2°,b* D50 2°\nP1,50,0,0\n", "cannot_judge"),
        ("name,L*(C),a*(C),b*(C)\nP1,50,0,0\n", "cannot_judge"),
        ("name,L_D50,a_D50,b_D50\nP1,50,0,0\n", "cannot_judge"),
        ("name,L*,a*,b*,dE*(TL84)\nP1,50,0,0,0\n", "cannot_judge"),
        ("name,L,a,b\nP1 D50/2°,50,0,0\n", "cannot_judge"),
        ("Results under D50, 2 degree observer\n" + LAB, "cannot_judge"),
        ("CIELAB (A/10)\n" + LAB, "cannot_judge"),
        ("Date:,2026-03-14,Illuminant:,A\n" + LAB, "cannot_judge"),
        ("Date: 2026-03-14  Operator: AB  Observer: 2\n" + LAB, "cannot_judge"),
        ("Instrument,Illuminant,Observer\nCM-5,A,10\n" + LAB, "cannot_judge"),
        ("Illuminant:\nA\n" + LAB, "cannot_judge"),
        ("Observer 2\n" + LAB, "cannot_judge"),
        (LAB + "\nIlluminant: A\n", "cannot_judge"),
        (LAB + "Observer,2,,\n", "cannot_judge"),
        ("Illuminant: D65\n" + LAB + "Illuminant: A\n", "but"),
        ("Illuminant: D65\n" + LAB + "Illuminant: A\nMean,50,0,0\n", "but"),
        ("Illuminant: A\nname,L*(D65),a*(D65),b*(D65)\nP1,50,0,0\n", "but"),
        ("Illuminants: D65, A, F2\n" + LAB, "may be D65, F2 or A"),
        ("Illuminant: shop lights\n" + LAB, "not understood"),
        ("name,Light source,L,a,b\nP1,Ultralume,50,0,0\n", "not understood"),
        ("Color Scale: Hunter Lab\n" + LAB, "fail"),
        ("Color space: Luv\n" + LAB, "not understood"),
        ("Instrument: HunterLab ColorFlex\n" + LAB, "may be Hunter or CIELAB"),
        ("Quantity: absorbance\n" + f"name,{prefixed('%R ')}\nP1,{GREY}\n", "but"),
        ("Y units: K/S\n" + f"name,{BANDS}\nP1,{GREY}\n", "not understood"),
        ("Lux,512\nnm,P1\n" + down(18.42), "cannot_judge"),
        # The file's own numbers and verdicts.
        (f"name,L,a,b,{BANDS}\nP1,58,6,-9,{GREY}\n", "differ from"),
        (f"name,L,a,b,{BANDS}\nP1,51.4,0,0,{GREY}\n", "fails by the values"),
        (f"name,X,Y,Z,{BANDS}\nP1,30,26,35,{GREY}\n", "differ from"),
        ("name,L,a,b,X,Y,Z\nP1,50,0,0,30,26,35\n", "differ from"),
        ("name,L,a,b,X,Y,Z\nP1,50,0,0,17.76,18.42,15.20\n", "cannot_judge"),
        ("name,L,a,b,X,Y,Z\nP1,50,0,0,17.51,18.42,20.06\n", "cannot_judge"),
        ("name,L*(D65),a*(D65),b*(D65),X,Y,Z\nP1,50,0,0,17.76,18.42,15.20\n", "but"),
        ("name,L,a,b,C,h\nP1,50,0,0,11,304\n", "differ from"),
        ("name,L,a,b,dE\nP1,50,0,0,12.3\n", "difference of 12.30"),
        ("name,L,a,b,ΔE*ab\nP1,50,0,0,1.6\n", "difference of 1.60"),
        ("name,L,a,b,dL*,da*,db*\nP1,50,0,0,8,6,-9\n", "difference of 13.45"),
        ("name,L,a,b,Result\nP1,50,0,0,FAIL\n", "says that it fails"),
        ("name,L,a,b,判定\nP1,50,0,0,NG\n", "says that it fails"),
        ("name,L,a,b,Foo\nP1,50,0,0,Rejected\n", "says that it fails"),
        ("name,L,a,b,dE,P/F\nP1,50,0,0,0,F\n", "says that it fails"),
        ("Result: Fail\n" + LAB, "says that it fails"),
        # Rows that are only called a summary, or a standard.
        (LAB + "P2,50.2,0,0\nMean,58,6,-9\n", "fail"),
        (LAB + "Max,58,6,-9\n", "fail"),
        (LAB + "Tolerance,58,6,-9\n", "fail"),
        (LAB + "Standard,58,6,-9\n", "fail"),
        (LAB + "GREY,58,6,-9\n", "fail"),
        ("Standard,58,6,-9\n" + LAB, "fail against GREY"),
        ("Name,Angle,L,a,b\nP1,15,50,0,0\nP1,110,50,0,0\n", "several angles"),
    ],
)
def test_what_could_hide_a_failure_never_passes(content, expected):
    assert expected in (found := outcome(content)), found
    assert found != "pass"


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("name,Operator,Comment,L*,a*,b*,C*,h,dE\nP1,AB,fine,50.1,0.1,0,0.1,0,0.14\n", ["P1"]),
        (",Standard,,,Batch,,,Delta,,\nName,L*,a*,b*,L*,a*,b*,L*,a*,b*\nP1,50,0,0,50.2,0,0,0.2,0,0\n", ["P1"]),
        ("Name,L,a,b,L,a,b\nP1,50,0,0,50,0,0\n", ["P1"]),
        ("Name,L,a,b,L*,a*,b*\nP1,42.92,0,0,50,0,0\n", ["P1"]),
        ("Name,L*(A),a*(A),b*(A),L*(D65),a*(D65),b*(D65)\nP1,53,4,2,50,0,0\n", ["P1"]),
        ("Illuminant 1: D65\nIlluminant 2: A\nName,L*,a*,b*,dE,dE(A)\nP1,50,0,0,0,2.4\n", ["P1"]),
        ("name,L,a,b,X,Y,Z,x,y,R,G,B\nP1,50,0,0,17.46,18.42,19.77,0.3138,0.331,119,119,119\n", ["P1"]),
        ("name,L,a,b,x,y,z\nP1,50,0,0,0.3138,0.331,0.3552\n", ["P1"]),
        ("name,L mean,a mean,b mean,L sd,a sd,b sd\nP1,50,0,0,0.1,0.1,0.1\n", ["P1"]),
        ("name,L,a,b,Gloss,Viscosity,Temperature\nP1,50,0,0,60,12,21\n", ["P1"]),
        ("name,L,a,b,Gloss 60°,Shift,Machine,Well,D50 (µm)\nP1,50,0,0,85,A,M1,F2,12\n", ["P1"]),
        ("name,L,a,b,A420,A520,A620\nP1,50,0,0,0.4,0.3,0.1\n", ["P1"]),
        ("name,L,a,b,L min,L max,dE max\nP1,50,0,0,49,51,1\n", ["P1"]),
        ("name,L,a,b,dE,Result\nP1,50.6,0,0,0.6,Fail\n", ["P1"]),
        ("name,L,a,b,dE,Result\nP1,50.1,0,0,0.7,Pass\n", ["P1"]),
        ("name,L,a,b\nF2,50,0,0\nD50,50,0,0\nM1,50,0,0\n", ["F2", "D50", "M1"]),
        ("Sample,L* (lightness),a* (red-green),b* (yellow-blue)\nP1,50,0,0\n", ["P1"]),
        ("Probe;Lichtart;Beobachter;L*-Wert;a*-Wert;b*-Wert\nP1;D65;10°;50,1;0;0\n", ["P1"]),
        ("Échantillon;Illuminant;Observateur;L*;a*;b*\nP1;D65;10;50,1;0;0\n", ["P1"]),
        ("Fecha,Muestra,Iluminante,L*,a*,b*\n2026-03-04,P1,D65,50,0,0\n", ["P1"]),
        ("Lotto,Campione,Illuminante,L*,a*,b*\n7,P1,D65,50,0,0\n", ["P1"]),
        ("Lote,Amostra,Observador,L*,a*,b*\n7,P1,10,50,0,0\n", ["P1"]),
        ("批号,样品名称,光源,L*值,a*值,b*值\n7,P1,D65/10°,50,0,0\n", ["P1"]),
        ("測定日時,データ名,Ｌ＊,ａ＊,ｂ＊\n2026年3月4日,P1,50,0,0\n", ["P1"]),
        ("id,Lstar,astar,bstar\nP1,50,0,0\n", ["P1"]),
        ("id,Lightness,Chroma,Hue\nP1,50,0.2,120\n", ["P1"]),
        (",Standard,P1,P2\nL*,50,50.1,50.2\na*,0,0,0\nb*,0,0,0\n", ["P1", "P2"]),
        ("Report 7, line 2\nWhite point,94.81,100,107.3\nLight source: Xenon\n" + LAB, ["P1"]),
        ("Standard,50,0,0\n" + LAB, ["P1"]),
        ("Illuminants: D65, A, F2\nname,L*(D65),a*(D65),b*(D65)\nP1,50,0,0\n", ["P1"]),
        ("Instrument: HunterLab ColorFlex\nname,L*,a*,b*\nP1,50,0,0\n", ["P1"]),
        (LAB + "\nChecked by AB,,,\nTemperature:,23,,\nEnd of report\n", ["P1"]),
        (LAB + "# Illuminant: D65\n" + LAB.replace("P1", "P2"), ["P1", "P2"]),
        (LAB + "P2,50.4,0.2,0\nMean,50.2,0.1,0\nStd. dev.,0.28,0.14,0\nMin,50,0,0\nMax,50.4,0.2,0\n", ["P1", "P2"]),
        (LAB + "P2,50.4,0.2,0\nTotal,100.4,0.2,0\n", ["P1", "P2"]),
        ("lot,name,L,a,b\nA,1,50,0,0\nA,2,50.4,0,0\nMean,,50.2,0,0\nSD,,0.2,0,0\nB,3,50.2,0,0\n", ["1", "2", "3"]),
        ("name,L,a,b\nStandard,50,0,0\nP1,50.3,0.1,0\nDelta,0.3,0.1,0\n", ["P1"]),
        ("name,L,a,b\nUpper limit,51,1,1\nLower limit,49,-1,-1\nP1,50,0,0\n", ["P1"]),
        (f"name,L,a,b,{BANDS}\nP1,50.3,0,0,{GREY}\n", ["P1"]),
        (f"name,{prefixed('X')}\nP1,{GREY}\n", ["P1"]),
        (f"name,{prefixed('%R ')},{prefixed('K/S ')}\nP1,{GREY},{','.join(['1.8'] * 31)}\n", ["P1"]),
        ("Wellenlänge [nm],P1,P2,Mittelwert\n" + down(18.4, 18.6, 18.5), ["P1", "P2"]),
        ("Wavelength (nm),Dark,Reference,Raw,Reflectance (%)\n" + down(400, 9000, 2000, 18.42), ["lot"]),
        ("Lot,7,8\nnm,P1,P2\n" + down(18.4, 18.6) + "L*,49.98,50.22\na*,0,0\nb*,0,0\n", ["P1", "P2"]),
        ("sample,wavelength,reflectance\n" + down(18.4, line="P1,{}") + down(18.6, line="P2,{}"), ["P1", "P2"]),
        ("name,L,a,b\nP1,50,0,0\n\nnm,P1\n" + down(18.42), ["P1"]),
    ],
)
def test_an_ordinary_file_passes(content, names):
    found = judgement(content)
    assert (found.verdict, found.readings.names) == ("pass", names)


@pytest.mark.parametrize(
    "said",
    [
        *(
            f"name,specular,L,a,b\nP1,{mode},50,0,0\n"
            for mode in ("Excl.", "E", "RSEX", "ohne Glanz", "new", "SCI+SCE")
        ),
        "name,Group Traits,L,a,b\nP1,SCE,50,0,0\n",
        "name,Foo,L,a,b\nP1,d/8 spex,50,0,0\n",
        "name,Specular included,L,a,b\nP1,No,50,0,0\n",
        "name,geometry,L,a,b\nP1,de:8°,50,0,0\n",
        "name,L,a,b\nP1 (SCE),50,0,0\n",
        "name,L* SCE,a* SCE,b* SCE\nP1,50,0,0\n",
        "Read with the specular component excluded\n" + LAB,
        "Mode: SCE\nname,specular,L,a,b\nP1,SCI,50,0,0\n",
        "name,specular,L,a,b\nP1,SCI,50,0,0\nP1,new,58,0,0\n",
        "name,lot,specular,L,a,b\nP1,A,SCI,50,0,0\nP1,B,SCE,58,0,0\n",
        "Mode,SCI,SCE\nnm,P1,P2\n" + down(18.42, 18.42),
    ],
)
def test_another_or_an_unknown_specular_mode_cannot_be_judged(said):
    assert outcome(said, SCI) == "cannot_judge"
    assert outcome(said) != "cannot_judge", "it matters only to a standard that names a mode"


@pytest.mark.parametrize(
    "content",
    [
        *(f"name,specular,L,a,b\nP1,{mode},50,0,0\n" for mode in ("Specular Component Included", "I", "RSIN", "含光")),
        "name,L* SCI,a* SCI,b* SCI,L* SCE,a* SCE,b* SCE\nP1,50,0,0,45,0,0\n",
        ",SCI,,,SCE,,\nname,L*,a*,b*,L*,a*,b*\nP1,50,0,0,45,0,0\n",
        "Specular: SCI+SCE\nname,Group,L,a,b\nP1,SCI,50,0,0\nP1,SCE,45,0,0\n",
    ],
)
def test_the_standards_own_mode_is_judged(content):
    assert outcome(content, SCI) == "pass"


@pytest.mark.parametrize(
    ("content", "how", "expected"),
    [
        ("Name,Angle,L,a,b\nP1,15,50,0,0\n", 'angle = "45"', "cannot_judge"),
        ("Name,Angle,L,a,b\nP1,15,50,0,0\n", 'geometry = "45/0"; on_mismatch = "flag"', "cannot_judge"),
        ("Name,Angle,L,a,b\nP1,15,90,0,0\nP1,45,50,0,0\n", 'geometry = "45/0"', "pass"),
        ("Name,L* 15°,a* 15°,b* 15°,L* 110°,a* 110°,b* 110°\nP1,90,0,0,50,0,0\n", 'angle = "110°"', "pass"),
        ("Name,L* 15°,a* 15°,b* 15°,L* 110°,a* 110°,b* 110°\nP1,90,0,0,50,0,0\n", 'angle = "45as15"', "fail"),
        ("Filter=UVcut\n" + LAB, 'uv = "included"', "cannot_judge"),
        ("Filter=No\nCondition: M1\n" + LAB, 'uv = "M1"', "pass"),
    ],
)
def test_angles_and_filters_are_part_of_the_setup(content, how, expected):
    assert outcome(content, how) == expected


@pytest.mark.parametrize(
    ("content", "option", "part"),
    [
        (f"Quantity: %T\nname,{BANDS}\nP1,{GREY}\n", {"quantity": Kind.REFLECTANCE}, "quantity"),
        (f"Unit: percent\nname,{BANDS}\nP1,{GREY.replace('18.', '0.18')}\n", {"scale": Scale.FRACTION}, "scale"),
        (f"Path length (cm): 1\nQuantity: %T\nname,{BANDS}\nP1,{GREY}\n", {"path_length": 25.4}, "path_length"),
        ("name,L,a,b,Result\nP1,50,0,0,FAIL\n", {}, "Result"),
        ("Name,L,a,b,L,a,b\nP1,50,0,0,58,6,-9\n", {}, "columns 5-7"),
        ("Blank,58,6,-9\n" + LAB, {}, "Blank"),
        ("Illuminant: shop lights\n" + LAB, {}, "illuminant shop lights"),
    ],
)
def test_a_doubt_names_the_part_that_settles_it(content, option, part):
    assert f'--ignore "{part}"' in outcome(content, **option)
    settled = judgement(content, **option, ignore=(part,))
    assert (settled.verdict, f'Ignored, as asked: "{part}".' in settled.notes) == ("pass", True)


def test_naming_the_columns_settles_which_set_is_the_samples():
    content = "Name,L1,a1,b1,L2,a2,b2\nP1,50,0,0,58,6,-9\n"
    assert (outcome(content, columns={"L": "L1"}), outcome(content, columns={"L": "L2"})) == ("pass", "fail")


def test_nothing_is_averaged_on_a_guessed_name_or_across_angles():
    assert "--column name=" in outcome("Lot,Roll,L,a,b\nA,1,55,0,0\nA,2,45,0,0\n", average=True)
    assert "--column name=" in outcome("Site,L,a,b\nNorth,55,0,0\nNorth,45,0,0\n", average=True)
    assert outcome("Site,L,a,b\nNorth,55,0,0\nNorth,45,0,0\n", average=True, columns={"name": "Site"}) == "pass"
    assert outcome("name,angle,L,a,b\nP1,15,55,0,0\nP1,110,45,0,0\n", 'angle = "15"', average=True) == "fail"


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("", "pass"),
        ("P2,A/10,50,0,0\n", "cannot_judge"),
        ("P1,A/10,51,1,1\n", "cannot_judge"),
        ("P2,D65/10,58,0,0\nP2,A/10,50,0,0\n", "fail"),
    ],
)
def test_a_sample_under_several_illuminants_is_judged_under_the_standards(more, expected):
    rows = "name,Illuminant,L,a,b\nP1,D65/10,50,0,0\nP1,A/10,51,2,3\nP1,F2/10,50,1,2\n"
    assert outcome(rows + more) == expected


@pytest.mark.parametrize("boxes", ["Approved / Rejected", "Approved:,,Rejected:,", "[ ] Approved  [ ] Rejected"])
def test_the_blank_boxes_of_a_form_are_no_verdict(boxes):
    assert outcome(f"{LAB}\n{boxes}\n") == "pass"


@pytest.mark.parametrize(
    ("keyword", "field", "expected"),
    [
        ("", "CMYK_K", "cannot_judge"),
        ('MEASUREMENT_SOURCE "D50"', "SAMPLE_ID", "cannot_judge"),
        ('ILLUMINANT "D65"\nOBSERVER "10"', "CMYK_K", "pass"),
    ],
)
def test_print_data_are_under_d50_unless_they_say_otherwise(keyword, field, expected):
    table = f"BEGIN_DATA_FORMAT\n{field} LAB_L LAB_A LAB_B\nEND_DATA_FORMAT\nBEGIN_DATA\n1 50 0 0\nEND_DATA\n"
    assert outcome(f"CGATS.17\n{keyword}\n{table}") == expected
