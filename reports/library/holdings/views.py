"""The page on which a library uploads, downloads and deletes its holdings."""

from django.contrib import messages
from django.http import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from reports.core.errors import UserError
from reports.core.periods import YEARS
from reports.core.web.paging import page_of
from reports.formats.sheets import SheetQuery
from reports.library.holdings import records
from reports.library.holdings.forms import UploadForm, skipped_message
from reports.usage.access import PageRequest, Scope
from reports.usage.parameters import Query, whole_number
from reports.usage.periods import newest_month


class _Deletion(Query):
    year = whole_number(YEARS)


@sensitive_post_parameters()
def holdings_page(request: PageRequest, scope: Scope) -> HttpResponseBase:
    platform, institution = scope.platform, scope.require_own()
    if "format" in request.GET:
        return records.sheet(platform, institution).response(SheetQuery.read(request.GET)["format"])
    blank = UploadForm(initial={"year": newest_month(platform).year})
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else blank
    if form.is_valid():
        try:
            upload = form.save(platform, institution)
        except UserError as error:
            form.add_error(None, str(error))
        else:
            messages.success(request, f"Holdings stored: {len(upload.holdings):,}.")
            if upload.skipped:
                messages.warning(request, skipped_message(upload))
            return redirect(f"{scope.url('costs')}?year={max(year for year, *_ in upload.holdings)}")
    page = page_of(request, records.groups(platform, institution))
    people = institution.roles.order_by("user__email").values_list("user__email", flat=True)
    context = {"form": form, "page": page, "privacy": records.PRIVACY, "people": people}
    return render(request, "library/holdings.html", context)


@require_POST
def delete_holdings(request: PageRequest, scope: Scope) -> HttpResponseBase:
    rows = records.stored(scope.platform, scope.require_own())
    year, package = _Deletion.read(request.POST)["year"], request.POST.get("package", "")
    rows.filter(year=year, package=package.replace("\0", "")).delete()
    messages.success(request, "The holdings are deleted.")
    return redirect(scope.url("holdings"))
