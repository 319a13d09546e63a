from contextlib import closing

from browsing import set_up
from huegate.specs.lab.settings import get_settings


def test_the_browsers_time_zone_is_offered_at_set_up(server, browser, lab):
    with closing(browser.new_context(timezone_id="Asia/Tokyo")) as context:
        set_up(page := context.new_page(), server)
        page.get_by_role("link", name="Create the first standard").wait_for()
    assert get_settings(lab).time_zone == "Asia/Tokyo"
