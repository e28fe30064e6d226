"""URL rules for common platforms."""

from typing import Any, NamedTuple

from reports.core.errors import UserError

_END = r"/?(?:\?|$)"
_ASSET = r"\.(?i:css|js|png|jpe?g|gif|svg|webp|ico|woff2?|[ot]tf|eot)(?:\?|$)"
_OJS_PATH = r"&path(?:\[\d*\]|%5[Bb]\d*%5[Dd])="
_UUID = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_HANDLE = r"(?P<item>\d[\d.]*/[^/?;]+)"
_DOI = r"(?P<item>10\.\d{4,9}(?:/|%2[Ff])[^?]+?)"
_PERSISTENT_ID = r"\?(?:.*&)?persistentId=(?:(?i:doi|hdl)(?::|%3[Aa]))?(?P<item>[^&]+)"
_DSPACE_DERIVED = (
    r"\.(?i:pdf|docx?|pptx?|xlsx?|od[tps]|rtf|epub|html?|csv|txt|jpe?g|png|gif|tiff?|bmp|jp2|mp4)"
    r"(?:\.preview)?\.(?:jpg|txt)"
)
_DATAVERSE_API = "/api/(?:v1/)?"
_DATAVERSE_ACCESS = f"{_DATAVERSE_API}access/(?:dataset|datafiles?|datafile/bundle)/"
_SCIELO_PID = r"pid=(?P<item>S(?P<title>\d{4}-\d{3}[\dX])\d+)"
_SCIELO_ARTICLE = r"^/j/[^/]+/a/(?P<item>\w+)"


class Preset(NamedTuple):
    label: str
    note: str
    rules: list[dict[str, Any]]


def _rules(data_type: str | None, *rules: tuple[str, str]) -> list[dict[str, Any]]:
    typed = {"data_type": data_type} if data_type else {}
    return [
        {"pattern": pattern, "action": action, **(typed if "<item>" in pattern else {})} for action, pattern in rules
    ]


_OJS = _rules(
    "Article",
    # An HTML galley's images and style sheets are downloaded as the galley is.
    ("ignore", rf"/article/download/.*{_ASSET}"),
    ("request", r"/(?:article|preprint)/download/(?P<item>[^/?]+)/[^/?]"),
    # A galley's viewer page only frames the download, which is the request.
    ("investigation", rf"/(?:article|preprint)/view/(?P<item>[^/?]+)(?:/version/\d+)?(?:/[^/?]+){{0,2}}{_END}"),
    # Up to OJS 3.3, disable_path_info puts the same routes into the query.
    ("ignore", rf"[?&]page=article&op=download&.*{_ASSET}"),
    ("request", rf"[?&]page=article&op=download{_OJS_PATH}(?P<item>[^&]+){_OJS_PATH}"),
    ("investigation", rf"[?&]page=article&op=view{_OJS_PATH}(?P<item>[^&]+)"),
    ("search", r"/search(?:/search|/index)?/?\?(?:.*&)?query=[^&]"),
)
_DSPACE = _rules(
    "Unspecified",
    # Thumbnails and extracted text are named after their file, as paper.pdf.jpg is.
    ("ignore", rf"/bitstream/[^?]*(?:{_DSPACE_DERIVED}|/license\.txt|/license_(?:rdf|text))(?:[;?]|$)"),
    ("request", rf"^[^?]*/bitstream/(?:handle/)?{_HANDLE}/[^?]"),
    # JSPUI serves a web page's images and style sheets beside it.
    ("request", rf"^[^?]*/html/{_HANDLE}/[^?]*\.(?i:html?)(?:[;?]|$)"),
    # From DSpace 7, pages send readers on to the API with a redirect, so only the API's answer is the download.
    ("request", rf"/(?:api/core|rest)/bitstreams/(?P<item>{_UUID})/(?:content|retrieve){_END}"),
    ("ignore", r"^[^?]*/(?:statistics/items|rest/items|(?:rest|csv|DRI)/handle)/"),
    ("investigation", rf"^[^?]*/handle/{_HANDLE}(?:;jsessionid=[^/?]*)?{_END}"),
    ("investigation", rf"^(?:/[^/]+)?/(?:items|entities/\w+)/(?P<item>{_UUID})(?:/full)?{_END}"),
    ("search", r"/(?:discover|simple-search|api/discover/search/objects)\?(?:.*&)?query=[^&]"),
)
_EPRINTS = _rules(
    "Unspecified",
    # Thumbnails are linked as /123/1.hassmallThumbnailVersion/, which matches nothing, but also have numbers.
    ("ignore", r"/\d+/\d+/(?:(?:small|medium|preview|lightbox)\.jpg|indexcodes\.txt|[^?]*\.css)(?:\?|$)"),
    ("request", r"^(?:/id/eprint)?/0*(?P<item>[1-9]\d*)/\d+/[^?]"),
    ("investigation", rf"^(?:/id/eprint)?/0*(?P<item>[1-9]\d*)(?:/index\.html)?{_END}"),
    ("search", r"^/cgi/search(?:/archive)?(?:/simple|/advanced)?/?\?(?:.*&)?(?:q=[^&]|_action_search=)"),
)
_DATAVERSE = _rules(
    "Dataset",
    ("ignore", rf"{_DATAVERSE_API}access/datafile/.*[?&](?:imageThumb=|format=prep(?:&|$))"),
    ("ignore", rf"{_DATAVERSE_API}access/datafile/[^?]*/(?:metadata|auxiliary|userPermissions)"),
    ("ignore", rf"{_DATAVERSE_API}datasets/[^/?]+/(?:thumbnail|logo|locks)"),
    ("request", rf"{_DATAVERSE_ACCESS}:persistentId(?:/versions/[^/?]+)?/?{_PERSISTENT_ID}"),
    ("request", rf"{_DATAVERSE_ACCESS}(?P<item>\d+)(?:,|%2[Cc]|(?:/versions/[^/?]+)?{_END})"),
    ("investigation", rf"/(?:dataset\.xhtml|file\.xhtml|api/(?:v1/)?datasets/[^?]*){_PERSISTENT_ID}"),
    ("investigation", rf"/(?:dataset\.xhtml|file\.xhtml)\?|{_DATAVERSE_API}datasets/\d"),
    ("search", r"/(?:dataverse/[^/?]+/?|api/(?:v1/)?search)\?(?:.*&)?q=[^&]"),
)
for _rule in _DATAVERSE:
    if _rule["action"] == "request":
        _rule["statuses"] = [200, 303, 304]  # Files in S3 are sent with a redirect.
_JANEWAY = _rules(
    "Article",
    ("request", rf"/article/(?P<item>\d+)/galley/\d+/(?:download|view){_END}"),
    # Not /file/, which also serves the thumbnails in lists of articles.
    ("request", rf"/article/(?:id|pubid)/(?P<item>[\w.-]+)/(?:print|download/(?:pdf|xml)){_END}"),
    ("investigation", rf"/article/(?:id|pubid)/(?P<item>[\w.-]+){_END}"),
    ("search", r"/search/\?(?:.*&)?article_search=[^&]"),
)
_SCIELO = _rules(
    "Article",
    ("request", rf"(?i)^/scielo\.php\?(?:.*&)?script=sci_arttext(?:_plus)?&(?:.*&)?{_SCIELO_PID}"),
    ("request", rf"(?i)^/scielo\.php\?(?:.*&)?{_SCIELO_PID}.*&script=sci_arttext"),
    # A journal's or an issue's pid has no S.
    ("investigation", rf"(?i)^/scielo\.php\?(?:.*&)?{_SCIELO_PID}"),
    ("request", r"(?i)^/pdf/(?P<item>[^?]+\.pdf)(?:\?|$)"),
    # The format wins over the part.
    ("request", rf"{_SCIELO_ARTICLE}/abstract/?\?(?:.*&)?format=pdf"),
    ("investigation", rf"{_SCIELO_ARTICLE}/abstract{_END}"),
    ("request", rf"{_SCIELO_ARTICLE}{_END}"),
)
_DOI_SITE = _rules(
    None,
    ("ignore", rf"^/doi/.*{_ASSET}"),
    # The reader at /doi/epdf/ fetches its PDF from a signed address, which would count it again.
    ("ignore", r"^/doi/pdfdirect/.*[?&]hmac="),
    ("request", rf"^/doi/(?:full|fullHtml|full-xml|pdf|pdfplus|pdfdirect|epdf|epub|reader)/{_DOI}{_END}"),
    ("investigation", rf"^/doi/suppl/{_DOI}/suppl_file/"),
    ("investigation", rf"^/doi/(?:(?:abs|ref|references|citedby|suppl|figure|book)/)?{_DOI}{_END}"),
    ("search", r"^/action/doSearch\?"),
)

PRESETS = {
    "ojs": Preset("Open Journal Systems", "Items are named by their submission id, or by their URL path.", _OJS),
    "dspace": Preset(
        "DSpace", "Items are named by their handle. From DSpace 7, add their UUID and their files' as aliases.", _DSPACE
    ),
    "eprints": Preset("EPrints", "Items are named by their eprint id.", _EPRINTS),
    "dataverse": Preset(
        "Dataverse", "Datasets are named by their DOI. For a web log, add their files' ids as aliases.", _DATAVERSE
    ),
    "janeway": Preset("Janeway", "Items are named by their article id.", _JANEWAY),
    "scielo": Preset("SciELO", "Items are named by their pid. Add a PDF's path after /pdf/ as an alias.", _SCIELO),
    "doi": Preset("A site with /doi/ addresses", "Items are named by their DOI, as in /doi/pdf/10.5555/1.", _DOI_SITE),
}


def preset_rules(name: str) -> list[dict[str, Any]]:
    if name.strip().lower() not in PRESETS:
        raise UserError(f"{name!r} is no preset of URL rules. The presets are {', '.join(PRESETS)}.")
    return [dict(rule) for rule in PRESETS[name.strip().lower()].rules]
