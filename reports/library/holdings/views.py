"""The page on which a library uploads, downloads and deletes its holdings."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.debug import sensitive_post_parameters
from django.views.decorators.http import require_POST

from reports.accounts.roles import people_of
from reports.core.errors import UserError
from reports.core.periods import YEARS, year_name
from reports.core.web.paging import page_of
from reports.formats.sheets import SheetQuery
from reports.library import years
from reports.library.holdings import records
from reports.library.holdings.changes import Changes, Stated, listed
from reports.library.holdings.forms import UploadForm, skipped_messages, upload_warnings
from reports.library.holdings.parsing import Upload
from reports.usage.access import PageRequest, Scope
from reports.usage.parameters import Query, whole_number

_MOST_SHOWN = 200


class _Deletion(Query):
    year = whole_number(YEARS)


@sensitive_post_parameters()
def holdings_page(request: PageRequest, scope: Scope) -> HttpResponseBase:
    platform, institution = scope.platform, scope.require_own()
    if "format" in request.GET:
        return records.sheet(platform, institution).response(SheetQuery.read(request.GET)["format"])
    form = UploadForm(initial={"year": years.fiscal_year(scope).number})
    if "stated" in request.POST:
        return _confirm(request, scope)
    if request.method == "POST" and (form := UploadForm(request.POST, request.FILES)).is_valid():
        try:
            return _upload(request, scope, form.read(platform, institution))
        except UserError as error:
            form.add_error(None, str(error))
    page = page_of(request, records.groups(platform, institution))
    groups = [group | {"name": year_name(group["year"], group["first_month"])} for group in page]
    people = sorted(people_of(institution))
    context = {"form": form, "page": page, "groups": groups, "privacy": records.PRIVACY, "people": people}
    return render(request, "library/holdings.html", context)


@transaction.atomic
def _upload(request: PageRequest, scope: Scope, upload: Upload) -> HttpResponseBase:
    """A file that is read whole and only adds to what is stored needs no second look."""
    changes, warnings = Changes(scope.platform, upload.institution, upload.stated), upload_warnings(upload)
    if "preview" in request.POST or warnings or changes.warnings() or changes.replaced():
        return _preview(request, scope, upload.stated, changes, warnings + skipped_messages(upload), upload.read_as)
    for message in skipped_messages(upload):
        messages.warning(request, message)
    return _store(request, scope, changes)


@transaction.atomic
def _confirm(request: PageRequest, scope: Scope) -> HttpResponseBase:
    stated = Stated.unpacked(request.POST["stated"], scope.url("holdings"))
    changes = Changes(scope.platform, scope.require_own(), stated)
    if changes.digest() != request.POST.get("digest"):
        return _preview(request, scope, stated, changes, ["Your holdings have changed since the last preview."], {})
    return _store(request, scope, changes)


def _preview(
    request: PageRequest, scope: Scope, stated: Stated, changes: Changes, warnings: list[str], read_as: dict[str, str]
) -> HttpResponseBase:
    replaced = changes.replaced()
    context = {
        "changes": changes,
        "warnings": warnings + changes.warnings(),
        "read_as": [(heading, column.replace("_", " ")) for heading, column in read_as.items()],
        "replaced": replaced[:_MOST_SHOWN],
        "replaced_count": len(replaced),
        "stated": stated.packed(scope.url("holdings")),
    }
    return render(request, "library/holdings_preview.html", context)


def _store(request: PageRequest, scope: Scope, changes: Changes) -> HttpResponseBase:
    changes.save()
    names = [year_name(year, changes.first_months[year]) for year in changes.years]
    messages.success(request, f"Holdings stored: {len(changes.new):,}. They are for {listed(names)}.")
    return redirect(f"{scope.url('costs')}?year={changes.years[-1]}")


@require_POST
def delete_holdings(request: PageRequest, scope: Scope) -> HttpResponseBase:
    rows = records.stored(scope.platform, scope.require_own())
    year, package = _Deletion.read(request.POST)["year"], request.POST.get("package", "")
    rows.filter(year=year, package=package.replace("\0", "")).delete()
    messages.success(request, "The holdings are deleted.")
    return redirect(scope.url("holdings"))
