"""Every reading here is simulated. The mixing laws that make them give the expected values."""

import numpy as np
import pytest

from huegate.core.advice.additions import Step, advise
from huegate.core.color.conditions import C2
from huegate.core.readings.amounts import Amount, parse_addition, parse_amount
from huegate.core.readings.batch import Kind
from huegate.core.readings.collection import Readings
from huegate.core.tolerance.judging.judge import judge
from huegate.specs.demo.paint import GREY_BLUE, Paint
from support import GRID, spec, spectra, spectrum_reference, triples

EFFECTS = {"Red": [-1, 3, 0], "Yellow": [0, 0, 4], "Black": [-5, 0, 0], "Blue": [-2, 0, -3]}  # Of 1% of the batch.
ROUNDS = [
    ["Red=1 kg"],
    ["Yellow=0.5 kg"],
    ["Red=0.5 kg", "Yellow=1 kg"],
    ["red=800 g"],
    ["Yellow=0.7 kg", "Black=0.2 kg"],
    ["Black=0.4 kg"],
    ["Black=0.3 kg", "Red=0.4 kg"],
    ["Yellow=0.3 kg"],
]
BOX = [f'metric = "{axis}"; min = -0.5; max = 0.5' for axis in ("dL", "da", "db")]
SIZE = Amount(100, "kg")


def step(texts, size=SIZE, lot="L1", shift=0):
    """A round in which L*, a* and b* change in proportion to the amounts in 100 kg."""
    additions, before = [parse_addition(text) for text in texts], np.array([52.0, 18, 8])
    change = sum(np.array(EFFECTS[name.title()]) * n / (1000 if unit == "g" else 1) for name, (n, unit) in additions)
    return Step([triples(before)], [triples(before + change + shift)], additions, size, lot)


def advice(*labs, rounds=ROUNDS, size=SIZE, criteria=BOX, steps=None):
    return advise(spec(*criteria), [triples(lab) for lab in labs], size, steps or [step(texts) for texts in rounds])


def amounts(found):
    return {name: amount.number for name, amount in found.additions}


def passes(rules, readings):
    return judge(rules, Readings.of(readings)).acceptable.all()


@pytest.mark.parametrize("spectral", [True, False])
def test_two_rounds_of_advice_bring_most_failed_paint_inside(spectral):
    random = np.random.default_rng(1)
    rules = spec('metric = "de2000"; max = 0.7', reference=spectrum_reference(Paint(GREY_BLUE).spectrum() / 100))

    def read(paint):
        panels = [spectra(row / 100) for row in paint.read(random, 2)]
        return panels if spectral else [triples(rules.colors(panel, {}).lab) for panel in panels]

    def failed():
        paint = Paint.made(GREY_BLUE, random.choice([200, 500, 2000]), random, 0.15)
        return failed() if passes(rules, readings := read(paint)) else (paint, readings)

    steps = []
    for paint, readings in (failed() for _ in range(15)):
        names = random.choice(list(GREY_BLUE), random.integers(1, 4), replace=False)
        added = {name: round(paint.size * GREY_BLUE[name] / 100 * random.uniform(0.05, 0.25), 2) for name in names}
        additions = [parse_addition(f"{name}={amount} kg") for name, amount in added.items()]
        steps.append(Step(readings, read(paint.tinted(added, random)), additions, Amount(paint.size, "kg"), "Old"))
    inside = 0
    for paint, readings in (failed() for _ in range(10)):
        for _ in range(2):
            found = advise(rules, readings, Amount(paint.size, "kg"), steps)
            readings = read(paint := paint.tinted(amounts(found), random))
            if found.additions and passes(rules, readings):
                inside += 1
                break
    assert inside >= 8
    assert (found.rounds, found.space) == (15, "K/S" if spectral else "L*, a*, b*")


def test_a_liquid_follows_beers_law_in_whatever_cell_it_was_read():
    dye = np.exp(-(((GRID - 520) / 50) ** 2))

    def read(percent, cell):
        return [spectra(10 ** -(dye * percent * cell / 10), kind=Kind.TRANSMITTANCE, path_length=cell)]

    reference = spectrum_reference(read(0.5, 10)[0].values[0], "transmittance") + "\n[measurement]\npath_length = 10"
    steps = [Step(read(0.3, 20), read(0.3 + n, 5), [parse_addition(f"Dye={n} %")], None, "L") for n in (0.1, 0.2) * 3]
    found = advise(spec('metric = "de76"; max = 0.3', reference=reference), read(0.35, 25), None, steps)
    assert (found.space, amounts(found)) == ("absorbance", {"Dye": pytest.approx(0.15, abs=0.005)})


def test_it_adds_only_what_is_needed_and_stops_inside_the_limit():
    found = advice([50, 20, 7])
    assert list(amounts(found)) == ["Yellow"]
    assert 2.5 / 4 < amounts(found)["Yellow"] < 3 / 4
    assert found.expected_lab == pytest.approx((50, 20, 7 + 4 * amounts(found)["Yellow"]), abs=1e-3)
    assert [outcome.verdict for outcome in found.expected] == ["pass"] * 3
    assert found.error == pytest.approx(0, abs=1e-3)


def test_amounts_follow_the_batch_size_and_are_in_the_unit_last_used():
    found = advice([50, 20, 7], rounds=[*ROUNDS, ["YELLOW=600 g"]], size=parse_amount("2 t", "Size"))
    ((name, (number, unit)),) = found.additions
    assert (name, unit) == ("YELLOW", "g")
    assert 12_500 < number < 15_000


def test_every_sample_must_come_inside():
    assert 2.8 / 4 < amounts(advice(*([50, 20, b] for b in np.linspace(6.7, 7.3, 20))))["Yellow"] < 3.2 / 4
    assert "No addition reaches" in advice([50, 20, 6], [50, 20, 8]).reason


def test_it_aims_inside_a_warning_level_of_a_one_sided_limit():
    found = advice([50, 20, 7], criteria=['metric = "b"; min = 9; warn_min = 10'])
    assert 10 < found.expected_lab[2] < 10.6


@pytest.mark.parametrize(
    ("lab", "more", "reason"),
    [
        ([50, 20, 10.2], {}, "already passes"),
        ([50, 20, 7], {"rounds": ROUNDS[:4]}, "too little history"),
        ([50, 20, 12], {"rounds": [*ROUNDS, ["Blue=1 kg"]]}, "too little history to say what Blue"),
        ([53, 17, 6], {"rounds": [[f"Red={n} kg", f"Yellow={2 * n} kg"] for n in range(1, 8)]}, "other proportions"),
        ([47, 20, 10], {}, "No addition reaches"),
        ([50, 20, -10], {}, "far more Yellow"),
        ([50, 20, 7], {"size": None}, "this lot has none"),
        ([50, 20, 7], {"size": Amount(100, "L")}, "cannot be compared"),
        ([50, 20, 7], {"steps": [step(texts, size=None) for texts in ROUNDS]}, "batch size is missing"),
        ([50, 20, 7], {"criteria": ['metric = "de76"; max = 1; illuminant = "A"']}, "cannot be judged"),
    ],
)
def test_it_gives_no_amounts_and_says_why(lab, more, reason):
    found = advice(lab, **more)
    assert (found.additions, found.expected_lab) == ((), None)
    assert reason in found.reason


def test_changes_that_have_nothing_to_do_with_the_additions_give_no_advice():
    random = np.random.default_rng(0)
    found = advice([50, 20, 7], steps=[step(texts, shift=random.normal(0, 6, 3)) for texts in 2 * ROUNDS])
    assert "no better than doing nothing" in found.reason
    assert found.error > 0.8 * found.error_of_nothing


@pytest.mark.parametrize("written", ["Yellow=500 kg", "Yellow=5 kg", "Yellow=0.5 g", "Red=0.5 kg"])
def test_a_round_that_was_written_down_wrong_is_named_and_left_out(written):
    slip = step(["Yellow=0.5 kg"], lot="B-77")._replace(additions=[parse_addition(written)])
    found = advice([50, 20, 7], steps=[slip, *map(step, ROUNDS)])
    assert amounts(found) == amounts(advice([50, 20, 7]))
    assert any("B-77" in note for note in found.notes)


def test_rounds_with_and_without_a_size_are_not_mixed():
    found = advice([50, 20, 7], steps=[*map(step, ROUNDS), step(["Yellow=1 kg"], size=None)])
    assert found.rounds == len(ROUNDS)
    assert "1 round could not be used" in found.notes[0]


def test_a_criterion_that_is_not_about_color_is_ignored_with_a_note():
    found = advice([50, 20, 7], criteria=[*BOX, 'metric = "opacity"; min = 98'])
    assert (list(amounts(found)), "Opacity" in found.notes[0]) == (["Yellow"], True)


def test_a_reading_with_no_color_gets_a_reason():
    assert "no reading with" in advise(spec(*BOX), [spectra(np.ones(31), kind=Kind.EMISSION)], SIZE, []).reason


@pytest.mark.parametrize("criterion", ['metric = "godlove"; max = 0.2', 'metric = "munsell_chroma"; min = 4.4'])
def test_a_slow_metric_is_met_too(criterion):
    def under_c(readings):
        return [triples(reading.values, conditions=C2) for reading in readings]

    rules = spec(criterion, head='illuminant = "C"\nobserver = 2')
    steps = [each._replace(before=under_c(each.before), after=under_c(each.after)) for each in map(step, ROUNDS)]
    added = amounts(advise(rules, under_c([triples([51, 17, 8])]), SIZE, steps))
    assert added
    lab = np.array([51, 17, 8]) + sum(np.array(EFFECTS[name]) * amount for name, amount in added.items())
    assert passes(rules, under_c([triples(lab)]))
