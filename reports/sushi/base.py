"""What the routes of the COUNTER API share: JSON whatever was asked for, errors as exceptions, and a record."""

import logging
from contextlib import suppress
from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.db import DatabaseError
from django.http import Http404, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.exceptions import MethodNotAllowed
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.views import APIView

from reports.building import RequestError
from reports.core.errors import UserError
from reports.core.periods import parse_month
from reports.core.web import rate_limits
from reports.core.web.negotiation import AlwaysJson
from reports.core.web.queues import Busy
from reports.counter.exceptions import CounterException
from reports.counter.vocabulary import WORLD_ID, WORLD_NAME
from reports.models import Institution, Platform
from reports.models.harvests import Harvest
from reports.sushi import errors, harvests, old_paths
from reports.sushi.access import Call

# Callers that we have not let in must not be able to fill a customer's list.
REFUSALS_RECORDED_PER_MINUTE = 20

logger = logging.getLogger(__name__)


class CounterView(APIView):
    # The Code of Practice says how credentials are sent, and in which order their faults are told: see `admit`.
    authentication_classes = permission_classes = throttle_classes = ()
    http_method_names = ["get", "head"]
    renderer_classes = [JSONRenderer]
    content_negotiation_class = AlwaysJson
    schema = None

    resource = ""  # Its name in the record of harvests. Without one, calls are not recorded.
    exceptions: list[CounterException]
    call: Call | None = None

    def answer(self, call: Call) -> HttpResponseBase:
        raise NotImplementedError

    @property
    def release(self) -> str:
        return "5.1" if self.kwargs.get("r51") else "5"

    def get(self, request: Request, key: str | None = None, **_: str) -> HttpResponseBase:
        self.exceptions = []
        platform = get_object_or_404(Platform.objects.select_related("provider"), key=key) if key else None
        address = request.META.get("REMOTE_ADDR", "")
        self.call = Call(self.release, request.query_params, address, platform, old_paths.owners(request))
        return self.answer(self.call)

    def handle_exception(self, exc: Exception) -> Any:
        if isinstance(exc, Http404):
            return errors.not_found(self.release)
        if isinstance(exc, MethodNotAllowed):
            return errors.not_allowed(self.release)
        if isinstance(exc, RequestError):
            exception = exc.exception
        elif isinstance(exc, Busy):
            exception = CounterException(1010, str(exc))
        elif isinstance(exc, SuspiciousOperation):
            exception = CounterException(1030, "The request has too many parameters")
        else:
            logger.error("The COUNTER API could not answer %s", self.request.path, exc_info=exc)
            exception = errors.unavailable(exc)
        self.exceptions = [exception]
        return errors.response(exception, self.release)

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Any:
        if self.call and self.resource and response.status_code != 404:
            with suppress(DatabaseError):  # The answer matters more than its record.
                self._record(self.call, response.status_code)
        response["Cache-Control"] = "private, no-store"  # The URL holds a secret.
        return super().finalize_response(request, response, *args, **kwargs)

    def _record(self, call: Call, status: int) -> None:
        if key := call.partner_key:
            harvests.record_use(key)
            return
        caller = _caller(call)
        if not caller:
            return
        if (not call.credential or status == 429) and rate_limits.count(
            "refusals", caller.pk
        ) > REFUSALS_RECORDED_PER_MINUTE:
            return
        usage_of = WORLD_NAME if call.parameter("customer_id") == WORLD_ID else ""
        harvest = Harvest(
            institution_id=caller.pk,
            platform=call.platform or call.route_platform,
            time=timezone.now(),
            release=call.release,
            resource=self.resource,
            usage_of=call.customer.name if call.customer and call.customer != caller else usage_of,
            status=status,
            exceptions=[_without_secrets(each, call).as_json("5.1") for each in self.exceptions],
            user_agent="".join(filter(str.isprintable, self.request.headers.get("User-Agent", "")[:200])),
        )
        with suppress(UserError):
            months = [parse_month(call.parameter(name)[:7]) for name in ("begin_date", "end_date")]
            harvest.first_month, harvest.last_month = months
        harvests.record(harvest, call.credential)


def _caller(call: Call) -> Institution | None:
    """Whose harvest it is. A failed one goes to nobody if it could be another provider's customer's."""
    if call.credential:
        return call.credential.institution
    if not any(call.secrets.values()):
        return None
    customer_id = call.parameter("customer_id")
    holders = {each.institution for each in call.holders}
    suspects = {each for each in holders if each.customer_id == customer_id} or holders or set(call.named_customers())
    return suspects.pop() if len(suspects) == 1 else None


def _without_secrets(exception: CounterException, call: Call) -> CounterException:
    """An exception quotes what it could not use, and a mistyped URL can put a secret there."""
    data = exception.data
    for secret in filter(None, call.secrets.values()):
        data = data.replace(secret, "***") if exception.code >= 3050 else data  # Lower ones quote nothing.
    return CounterException(exception.code, data[:500])
