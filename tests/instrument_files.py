"""One small file in each format, written here from the formats' descriptions. All hold the same curve."""

import io
import zipfile

import numpy as np
import xlwt
from xlsxwriter import Workbook

from support import GRID, curve, table

CURVE = np.round(curve(), 4)
PERCENT = [f"{100 * value:.2f}" for value in CURVE]
PAIRS = list(zip(GRID.astype(int), PERCENT, strict=True))


def pairs(line, descending=False):
    return "".join(line.format(nm, value) + "\n" for nm, value in PAIRS[:: -1 if descending else 1])


def qtx_record(kind, names, values=PERCENT, more=""):
    section = "STANDARD_DATA 0" if kind == "STD" else "BATCH_DATA"
    keys = (
        "REFLPOINTS=31,\nREFLINTERVAL=10,\nREFLLOW=400,\nVIEWING=%R LAV SCI UV "
        f"Inc\nDATETIME=1000000000,\nR={','.join(values)},"
    )
    return f"[{section}]\n{names}\n" + "".join(f"{kind}_{line}\n" for line in keys.split("\n")) + more


def xlsx(*sheets, title=None):
    file = io.BytesIO()
    with Workbook(file, {"strings_to_numbers": True}) as book:
        for text in sheets:
            sheet = book.add_worksheet(title)
            for number, line in enumerate(text.splitlines()):
                sheet.write_row(number + 1, 1, line.split(","))
    return file.getvalue()


def xls(text):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("S")
    for row, line in enumerate(text.splitlines()):
        for column, cell in enumerate(line.split(",")):
            sheet.write(row, column, float(cell) if cell[:1].isdigit() else cell)
    book.save(file)
    return file.getvalue()


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return file.getvalue()


def ods(text, row_attributes=""):
    def cell(value):
        if value[0].isdigit():
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    rows = "".join(
        f"<table:table-row{row_attributes}>{''.join(map(cell, line.split(',')))}</table:table-row>"
        for line in text.splitlines()
    )
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = (
        "<office:body><office:spreadsheet><table:table "
        f'table:name="S">{rows}</table:table></office:spreadsheet></office:body>'
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": (
                '<manifest:manifest xmlns:manifest="urn:oasis:names:tc:opendocument:xmlns:manifest:1.0"/>'
            ),
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def jcamp(data, form="XYDATA=(X++(Y..Y))", units="TRANSMITTANCE"):
    head = (
        "##TITLE= A $$ first\n##JCAMP-DX=4.24\n##DATE=26/03/04\n##XUNITS=NANOMETERS\n##Y "
        f"Units={units}\n##YFACTOR=0.0001\n"
    )
    return f"{head}##FIRSTX=400\n##LASTX=700\n##NPOINTS=31\n##{form}\n{data}##END=\n"


CXF = f"""<?xml version="1.0"?>
<x:CxF xmlns:x="http://colorexchangeformat.com/CxF3-core"><x:Resources><x:ObjectCollection>
<x:Object ObjectType="Target" Name="Device values only" Id="c0"/>
<x:Object ObjectType="M2_Measurement" Name="M2_Measurement1" Id="c1">
<x:CreationDate>2026-03-04T10:00:00Z</x:CreationDate>
<x:ColorValues>
<x:ReflectanceSpectrum ColorSpecification="s">{" ".join(map(str, CURVE))}</x:ReflectanceSpectrum></x:ColorValues>
<x:TagCollection><x:Tag Name="SampleName" Value="A"/></x:TagCollection></x:Object>
</x:ObjectCollection><x:ColorSpecificationCollection><x:ColorSpecification Id="s"><x:MeasurementSpec>
<x:GeometryChoice><x:SphereGeometry>Specular_Excluded</x:SphereGeometry></x:GeometryChoice>
<x:WavelengthRange StartWL="400" Increment="10"/>
<x:Device><x:DeviceIllumination>M2_UVExcluded</x:DeviceIllumination></x:Device>
</x:MeasurementSpec></x:ColorSpecification></x:ColorSpecificationCollection></x:Resources></x:CxF>
"""
MIF = (
    "[FILE INFO]\nANGLE=InEx\n[CUSTOMER]\nEMAIL=lab@example.invalid\n[STANDARD]\nNAME=A\nTOLR=Ex CMC "
    "D65/10 2.0e+000 1.0e+000 8.0e-001\n"
    f"[MEASUREMENT]\nINST=SP64\nANGL=Ex {' '.join(f'{float(value):.7e}' for value in PERCENT)}\n"
)
NIX = (
    "sep=;\nExport\nAccount;lab@example.invalid\nUser Color Name;Illuminant;Observer;Measurement Mode;L;a;b;L;c;h;"
    + ";".join(f"R{nm:g} nm" for nm in GRID)
    + "\nA;D50;2°;M2;-;-;-;-;-;-;"
    + ";".join(f"{value:.8e}" for value in CURVE)
    + "\n"
)
KONICA = (
    "No,Data Name,Target Name,Opacity(T425),Specular "
    f"Component,{','.join(f'{nm:g}nm' for nm in GRID)}\n1,A,SCE,------,SCI+SCE,{','.join(PERCENT)}\n"
)
PERKINELMER = (
    "PE UV  SPECTRUM\n-1\nA.asc\n26/03/04\n09:26:08.00\n"
    + "x\n" * 6
    + "Lambda 35\n123\n0\n#GR\nnm\n%T\n1\n0\n700\n-10\n31\n#DATA\n"
)
SCALED = [round(value * 1e4) for value in CURVE]

# The format's name, the content, and what must have been kept of what it says.
FILES = {
    "cxf": ("CxF3", CXF, {"specular": "SCE", "uv": "M2", "measured_at": "2026-03-04T10:00:00+00:00"}),
    "qtx": (
        "QTX",
        qtx_record("BAT", "STD_NAME=Blue,\nBAT_NAME=A,"),
        {
            "standard": "Blue",
            "aperture": "LAV",
            "specular": "SCI",
            "uv": "included",
            "measured_at": "2001-09-09T01:46:40+00:00",
        },
    ),
    "mif": ("MIF", MIF, {"is_standard": True, "specular": "SCE", "instrument": "SP64"}),
    "nix": ("Nix", NIX, {"uv": "M2"}),
    "konica": ("Konica Minolta", KONICA, {"specular": "SCE", "standard": None}),
    "jcamp": (
        "JCAMP-DX",
        jcamp("400 " + " ".join(map(str, SCALED[:20])) + "\n600+" + "+".join(map(str, SCALED[20:])) + "\n"),
        {"kind": "transmittance", "measured_at": "2026-03-04T00:00:00"},
    ),
    "jcamp pairs": (
        "JCAMP-DX",
        jcamp("".join(f"{nm:g},00, {v},0\n" for nm, v in zip(GRID, SCALED, strict=True)), "XYPOINTS=(XY..XY)"),
        {},
    ),
    "cary": (
        "Cary",
        "A,,\nWavelength (nm),%T,\n"
        + pairs("{},{},", True)
        + "\nA,\nA\nCollection Time: 3/14/2026 4:59:54 PM\nInstrument   Cary 60\nStart (nm) ,700\n"
        + "\n600LP,\n600LP\nY Mode   Abs\nY mode Changed: 3/14/2026 4:59:00 PM, Old:Abs, New:%T\n",
        {"kind": "transmittance", "instrument": "Cary 60", "measured_at": "2026-03-14T16:59:54"},
    ),
    "perkinelmer": ("PerkinElmer", PERKINELMER + pairs("{}\t{}", True), {"kind": "transmittance", "serial": "123"}),
    "shimadzu": ("Shimadzu", '"A"\n"Wavelength nm.","T%"\n' + pairs("{},{}"), {"kind": "transmittance"}),
    "jasco": (
        "Jasco",
        "TITLE\tA\nORIGIN\tJASCO\nDATE\t26/03/04\nTIME\t10:59:44\n"
        "XUNITS\tNANOMETERS\nYUNITS\t%R\nFIRSTX\t700\nLASTX\t400\nNPOINTS\t301\nXYDATA\n"
        + pairs("{}\t{}", True)
        + "\n[Comments]\nCell\t10\n",
        {"measured_at": "2026-03-04T10:59:44"},
    ),
    "avantes": (
        "Avantes",
        "Data measured with spectrometer [name]: 12U1\nWave ;Dark ;Transmittance;Sample\n[nm] "
        ";[counts];[%];[counts]\n\n" + pairs("{}; 410; {}; 9000"),
        {"kind": "transmittance", "serial": "12U1"},
    ),
    "ocean": ("Ocean Optics", "User: someone\n>>>>>Comienza Data<<<<<\n" + pairs("{},00\t{}").replace(".", ","), {}),
    "jaz": (
        "Ocean Optics",
        "Jaz Data File\n>>>>>Begin<<<<<\nW\tD\tR\tS\tP\n" + pairs("{}\t410\t9000\t5000\t{}") + ">>>>>End<<<<<\n",
        {},
    ),
    "json": (
        "JSON",
        '{"samples": [{"name": "A", "serial": "7", "spectrum": {"quantity": "reflectance", "start": 400, "step": 10, '
        f'"percent": [{", ".join(PERCENT)}]}}}}]}}',
        {"serial": "7"},
    ),
    "xlsx": ("workbook", xlsx("Notes only", "Lot 7\n" + table({"A": CURVE})), {}),
    "xls": ("workbook", xls(table({"A": CURVE})), {}),
    "xtf": (
        "XTF",
        f"[FILE INFO]\nANGLES=2\n[STANDARD]\nSTD=A`Original`7`\nMEAS=8`0`\nREFL=1`{'`'.join(PERCENT)}`\n",
        {"is_standard": True, "specular": "SCE"},
    ),
    "tm27": (
        "IES TM-27",
        '<IESTM2714 xmlns="iestm2714"><Header><Description>A</Description></Header><SpectralDistribution>'
        "<SpectralQuantity>T-Factor</SpectralQuantity><TransmissionGeometry>0:d</TransmissionGeometry>"
        + "".join(f'<SpectralData wavelength="{nm:g}">{v}</SpectralData>' for nm, v in zip(GRID, CURVE, strict=True))
        + "</SpectralDistribution></IESTM2714>",
        {"kind": "transmittance", "geometry": "0/d"},
    ),
    "sig": (
        "Spectra Vista",
        "/*** Spectra Vista SIG Data ***/\nscan coadds= 30, 160, 210\nunits= Radiance, Radiance\ndata= \n"
        + pairs("{}  2000  240.2  {}"),
        {"kind": "reflectance"},
    ),
    "ods": ("workbook", ods(table({"A": CURVE})), {}),
}
