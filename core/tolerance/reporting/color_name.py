"""What a standard's color is called."""

from math import isnan

from huegate.core.color.adaptation import adapt
from huegate.core.color.conditions import C2
from huegate.core.color.iscc_nbs import block_name, block_of
from huegate.core.color.weights import white_point
from huegate.core.errors import Unavailable
from huegate.core.readings.batch import Kind
from huegate.core.tolerance.specification import Specification


def color_name(spec: Specification) -> str | None:
    """Return the ISCC-NBS name of the reference, such as "grayish blue". A lamp has none.

    The names are defined under C/2°. A reference that has no spectrum and is under other conditions is carried there
    by CAT02, so near the edge of a block it may get its neighbor's name.
    """
    try:
        colors = spec.standard_colors({})
        if colors is None or colors.batch.kind is Kind.EMISSION:
            return None
        if colors.batch.kind.spectral or colors.batch.conditions == C2:
            xyz = colors.under(C2).xyz
        else:
            colors = colors.under(colors.batch.conditions or spec.conditions)
            xyz = adapt(colors.xyz, colors.white, white_point(C2), "cat02")
    except Unavailable:
        return None
    block = block_of(*xyz[0].tolist())
    return None if isnan(block) else block_name(int(block))
