"""A file's outcome against a grey standard: L* 50, a* 0, b* 0 under D65/10°, within ΔE2000 1."""

from huegate.core.errors import InputError
from huegate.core.tolerance.judging.judge import judge
from huegate.core.tolerance.judging.selection import samples_for
from support import GRID, read, spec

BANDS = ",".join(f"{nm:g}" for nm in GRID)
GREY, LIGHT = (",".join([percent] * 31) for percent in ("18.42", "26"))  # L* 50 and 58.


def grey(how="", reference="lab = [50, 0, 0]"):
    head = 'illuminant = "D65"\nobserver = 10\n[measurement]\n' + how.replace("; ", "\n")
    return spec('metric = "de2000"; max = 1', reference=reference, head=head, code="GREY")


def judgement(content, how="", **options):
    standard = grey(how)
    return judge(standard, samples_for(standard, read(content, standard.expectation, **options)))


def outcome(content, how="", **options):
    """The verdict, or else the refusal."""
    try:
        return judgement(content, how, **options).verdict.value
    except InputError as error:
        return f"refused: {error}"


def down(*columns, line="{}"):
    """Rows of a table with wavelengths down its first column."""
    return "".join(",".join([line.format(f"{nm:g}"), *map(str, columns)]) + "\n" for nm in GRID)
