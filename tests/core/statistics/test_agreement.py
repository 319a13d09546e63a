"""All spectra here are simulated."""

import numpy as np
import pytest
from tiles import misread, paints, spectra_table

from huegate.core.errors import InputError
from huegate.core.readings.profile import profiled
from huegate.core.statistics.agreement import compare
from support import GRID, read, spectra, values


def agreement(own, master, own_columns=None, master_columns=None, nm=GRID):
    return compare(
        read(spectra_table(own, **own_columns or {})), read(spectra_table(master, nm, **master_columns or {}))
    )


def mean_gap(samples, standards):
    return np.mean(
        [values("de2000", spectra(one), spectra(other)) for one, other in zip(samples, standards, strict=True)]
    )


def test_the_terms_are_the_derivatives_per_nanometre():
    nm = np.array([400.0, 410, 415, 430, 450])
    found = profiled((nm / 1000) ** 2, nm, np.array([[0.1], [0.2], [30], [4000]]))
    assert found[1:-1] == pytest.approx((1.2 * (nm / 1000) ** 2 + 0.1 + 30 * 2 * nm / 1e6 + 4000 * 2e-6)[1:-1])


@pytest.mark.parametrize("nm", [GRID, np.arange(360.0, 781, 5)])
def test_known_errors_are_found_and_taken_out_of_other_colors(nm):
    found = agreement(misread()[::2], paints(nm)[::2], nm=nm)
    coefficients = np.array(found.coefficients)
    assert found.model == "offset, gain, shift and bandwidth"
    assert coefficients[:3, 0] == pytest.approx([-0.003 / 0.98, 1 / 0.98 - 1, -1.5 / 0.98], rel=0.04)
    before, after = (
        mean_gap(own[1::2], paints(GRID)[1::2]) for own in (misread(), profiled(misread(), GRID, coefficients))
    )
    assert after < before / 10
    assert found.before == pytest.approx(mean_gap(misread()[::2], paints(GRID)[::2]), abs=0.005)


def test_an_error_that_changes_with_wavelength_gets_a_fit_at_each():
    found = agreement(paints(GRID) * (1 + 0.03 * np.sin(GRID / 40)), paints(GRID))
    assert (found.model, found.after < 0.01) == ("offset and gain at each wavelength", True)


@pytest.mark.parametrize("seed", range(5))
def test_a_fit_to_noise_is_refused(seed):
    true = paints(GRID)[::2]
    found = agreement(true + np.random.default_rng(seed).normal(0, 0.003, true.shape), true)
    assert (found.model, found.coefficients, "does not help" in found.refusal) == (None, (), True)


def test_gray_tiles_cannot_settle_a_shift():
    def grays(nm):
        return np.linspace(0.05, 0.9, 8)[:, None] * (1 + np.linspace(-1, 1, 8)[:, None] ** 2 * np.sin(nm / 60) / 100)

    assert agreement(misread(grays), grays(GRID)).trials["offset, gain, shift and bandwidth"] is None


@pytest.mark.parametrize(
    ("own", "master"),
    [
        ({"geometry": "d/8"}, {"geometry": "45/0"}),
        ({"specular": "SCI"}, {"specular": "SCE"}),
        ({"specular": "SCI"}, {"geometry": "45/0"}),
    ],
)
def test_unlike_instruments_are_compared_but_not_joined(own, master):
    found = agreement(misread(), paints(GRID), own, master)
    assert ("do not measure alike" in found.refusal, found.model, found.before > 0.3) == (True, None, True)


def test_too_few_tiles_or_no_spectra_give_differences_alone():
    assert "not 3" in agreement(misread()[:3], paints(GRID)).refusal
    found = compare(read("name,L,a,b\nA,50,0,0\nB,60,0,0\n"), read("name,L,a,b\na,50.5,0,0\n"))
    assert (found.tiles[0].shift, "needs spectra" in found.refusal) == ([-0.5, 0, 0], True)
    assert "only one instrument read them: B" in found.notes[0]
    with pytest.raises(InputError, match="no tile of the same name"):
        compare(read("name,L,a,b\nA,50,0,0\n"), read("name,L,a,b\nB,50,0,0\n"))
