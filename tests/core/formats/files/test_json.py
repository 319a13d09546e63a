import json

import pytest

from huegate.core.color.conditions import C2
from huegate.core.errors import InputError
from support import curve, numbers, read

SPECTRUM = {"quantity": "reflectance", "start": 400, "step": 10}


def samples(*each):
    return json.dumps({"samples": each})


def test_spectra_in_percent_and_as_fractions_are_the_same():
    found = read(
        samples(
            {"name": "A", "spectrum": SPECTRUM | {"percent": (100 * curve()).tolist()}, "specular": "SCI"},
            {"spectrum": SPECTRUM | {"fraction": curve().tolist()}},
        )
    )
    assert (found.names, found.batches[0].batch.setup.specular) == (["A", "Sample 2"], "SCI")
    assert numbers(found)[0] == pytest.approx(curve())
    assert numbers(found)[1] == pytest.approx(curve())


def test_stated_conditions_are_kept():
    assert read(samples({"lab": [50, 1, 2], "illuminant": "C", "observer": 2})).batches[0].batch.conditions == C2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (samples({"lab": [50, 1, 2]})[:-3], "cut off"),
        ('{"sample": []}', '"samples"'),
        (samples({"lab": [50, 1, 2]}, {"lab": [50, 1]}), "sample 2"),
        (samples({"lab": [50, 1, 2], "illuminat": "A"}), "illuminat"),
        (samples({"lab": [float("nan"), 1, 2]}), "sample 1"),
    ],
)
def test_bad_json_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        read(text)


def test_a_byte_order_mark_does_not_matter():
    assert numbers(read(samples({"lab": [50, 1, 2]}).encode("utf-8-sig"))).tolist() == [[50, 1, 2]]


def test_keys_beside_the_samples_speak_of_them_all():
    readings = read('{"illuminant": "C", "observer": 2, "lot": "7", "samples": [{"lab": [50, 1, 2]}]}')
    assert (readings.batches[0].batch.conditions, readings.labels[0].lot) == (C2, "7")
    with pytest.raises(InputError, match='"retests" is not understood'):
        read('{"samples": [{"lab": [50, 1, 2]}], "retests": [{"lab": [58, 6, -9]}]}')
    with pytest.raises(InputError, match='"lab" is given twice'):
        read('{"samples": [{"lab": [58, 6, -9], "lab": [50, 1, 2]}]}')
