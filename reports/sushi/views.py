from django.db import DatabaseError
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from rest_framework.response import Response

from reports.building import parse_request
from reports.counter.releases import RELEASES
from reports.formats.spooling import spool
from reports.models import Platform
from reports.sushi import listings
from reports.sushi.access import Call, admit, named
from reports.sushi.base import CounterView
from reports.usage.access import Scope

STREAM_FROM_ROWS = 2000  # A smaller report goes whole, with its length, which keeps the connection open.


class Status(CounterView):
    """Public. Credentials, which some harvesters send, are ignored."""

    def answer(self, call: Call) -> HttpResponseBase:
        platforms = [call.route_platform] if call.route_platform else list(Platform.objects.all())
        by_path = [each for each in platforms if each.pk in call.path_owners]
        platforms = named(platforms, call.parameter("platform")) or by_path or platforms
        # One provider's notices are not for another's customers.
        if len({each.provider_id for each in platforms}) != 1:
            return Response([listings.bare_status(call.release, active=True)])
        return Response([listings.status(each, call.release) for each in platforms])

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, DatabaseError):
            return Response([listings.bare_status(self.release, active=False)])
        return super().handle_exception(exc)


class ReportList(CounterView):
    resource = "Report list"

    def answer(self, call: Call) -> HttpResponseBase:
        admit(call)
        search = call.parameter("search") if call.release == "5" else ""
        details = call.parameter("include_month_details").lower() == "true"
        scope = Scope(call.chosen, call.customer, partner=call.partner)
        return Response(listings.report_list(scope, call.release, search=search, month_details=details))


class MemberList(CounterView):
    resource = "Member list"

    def answer(self, call: Call) -> HttpResponseBase:
        admit(call, one_platform=False)
        return Response(listings.member_list(call.chosen, call.customer, call.release))


class PlatformList(CounterView):
    resource = "Platform list"

    def answer(self, call: Call) -> HttpResponseBase:
        admit(call, one_platform=False)
        readable = [each for each in call.platforms if call.customer or call.partner or each.global_reports]
        return Response(listings.platform_list(readable))


class Report(CounterView):
    def answer(self, call: Call) -> HttpResponseBase:
        definition = RELEASES[call.release].find(self.kwargs["report_id"])
        if not definition:
            raise Http404
        self.resource = definition.id
        admit(call, ("begin_date", "end_date"))
        parameters = {**dict(call.query.lists()), "platform": call.parameter("platform")}
        request = parse_request(
            call.chosen,
            definition.id,
            parameters,
            release=call.release,
            institution=call.customer,
            partner=call.partner,
        )
        report, file = spool(request, "json")
        self.exceptions = report.exceptions
        if report.body.row_count >= STREAM_FROM_ROWS:
            return FileResponse(file, content_type="application/json")
        with file:
            return HttpResponse(file.read(), content_type="application/json")
