"""An uncertainty and its coverage factor. The gauge study is simulated."""

import pytest
from tiles import register, study_table

from huegate.core.errors import InputError
from huegate.core.formats.options import ReadOptions
from huegate.specs.audit.verify import verify
from huegate.specs.instruments.gauge_analysis import study_of
from huegate.specs.instruments.gauge_studies import record_study
from huegate.specs.instruments.register import coverage_factor_of
from records import ME


def test_an_uncertainty_has_the_factor_of_the_newest_entry_that_states_both(db):
    for uncertainty, factor in (("0.1", "3"), ("0.1", "2,5"), ("0.1", ""), ("0.2", "2"), ("0.3", "")):
        register(db, "S1", uncertainty, factor)
    register(db, "S2", "0.3", "2")
    with db.read() as session:
        assert [coverage_factor_of(session, "s1", {"de": u}) for u in (0.1, 0.2, 0.3)] == [2.5, 2, None]
        assert coverage_factor_of(session, "S1", {"de": 0.2, "gardner": 0.1}) is None
        assert coverage_factor_of(session, "S9", {"de": 0.2}) is None
    assert verify(db).fault is None


@pytest.mark.parametrize(
    ("uncertainty", "factor", "cause"),
    [("0.1", "95", "from 1 to 20"), ("0.1", "0", "from 1 to 20"), ("0.1", "nan", "a number"), ("", "2", "Give both")],
)
def test_a_factor_that_cannot_be_one_is_refused(lab, uncertainty, factor, cause):
    with pytest.raises(InputError, match=cause):
        register(lab, "S1", uncertainty, factor)


@pytest.mark.parametrize(
    ("uncertainty", "before", "after"),
    [("", "", 2), ("0.5", "3", 2), ("gardner=0.2", "2", 2), ("gardner=0.2", "3", None), ("gardner=0.2", "", None)],
)
def test_a_gauge_study_brings_its_factor_but_not_for_the_metrics_that_it_leaves(lab, uncertainty, before, after):
    register(lab, "S1", uncertainty, before)
    content = study_table(colors=True).encode()
    saved = record_study(lab, ME, study_of(content, "study.csv", ReadOptions()), content, "S1", adopt=True)
    assert saved.instrument.coverage_factor == after
    assert (saved.coverage_warning is None) == (after is not None)
