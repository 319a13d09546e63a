import pytest

from huegate.core.formats.options import ReadOptions
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.lots.views.history import Window, history_in
from records import ME, send, standard


@pytest.mark.parametrize("window", [Window(supplier="ÉCOLE"), Window(instrument="øs-1")])
def test_a_filter_finds_a_name_by_how_it_looks(db, window):
    standard(db)
    send(db)
    file = Upload("lot.csv", "name,serial,L,a,b\nTheirs,ØS-1,50,20,10\n".encode())
    submit(db, ME, [file], Destination("T-1", "L2", "e\u0301cole"), ReadOptions())
    with db.read() as session:
        assert history_in(session, 1, window).readings.names == ["Theirs"]
