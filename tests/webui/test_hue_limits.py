from records import send


def test_the_editor_takes_limits_across_zero(client, lab):
    form = {"code": "T-1", "illuminant": "D65", "observer": "10", "reference": "none", "reason": "New"}
    limits = {"c0-metric": "h", "c0-min": "355", "c0-max": "5", "c0-critical": "on"}
    assert "355.00 to 5.00" in client.post("/standards/new", data=form | limits, follow_redirects=True).text
    assert send(lab, "name,L,a,b\nBluish,50,40,-1\nYellowish,50,40,1\n").verdict == "pass"
