"""A change of log fields on their page goes through review."""

from ingest.models import LogWarning


def test_log_fields_that_move_published_figures_wait_and_can_be_rejected_or_undone(desk):
    def take_the_referrer_for_the_ip_address():
        desk.post("log-fields", ip="http_referer", do="save")
        desk.work()

    take_the_referrer_for_the_ip_address()
    assert desk.figures() == (20, 10, 4) and LogWarning.objects.get().kind == "no_ip"
    desk.decide("reject")
    assert (desk.figures(), desk.site.platform.log_fields, LogWarning.objects.count()) == ((20, 10, 4), {}, 0)

    take_the_referrer_for_the_ip_address()
    desk.decide("approve")
    assert desk.figures() == (10, 0, 0)  # One reader is left, whose clicks at the same hour are double.
    desk.undo()
    desk.decide("approve")
    assert (desk.figures(), desk.site.platform.log_fields) == ((20, 10, 4), {})
