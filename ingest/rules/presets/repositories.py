"""Repositories of publications and of data."""

from ingest.rules.presets.parts import EMBEDDED, END, LATER_PAGE, POST, QUERY, Preset, of_type, rule

_UUID = "[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_HANDLE = r"(?P<item>\d[\d.]*/[^/?;]+)"
_DSPACE_DERIVED = (
    r"\.(?i:pdf|docx?|pptx?|xlsx?|od[tps]|rtf|epub|html?|csv|txt|jpe?g|png|gif|tiff?|bmp|jp2|mp4)"
    r"(?:\.preview)?\.(?:jpg|txt)"
)
_DSPACE_SEARCH = r"/(?:discover|simple-search|open-?search(?:/\w*)?)(?:;[^?]*)?"
_DSPACE_API_SEARCH = "/api/discover/search/objects"
_DSPACE_TERMS = r"(?:query|f\.[\w.]+|filter(?:_value)?(?:_\d+)?|filterquery)=[^&]"
_EPRINTS_SEARCH = r"^/cgi/search(?:/archive)?(?:/simple|/advanced)?/?"
_API = "/api/(?:v1/)?"
_API_TERMS = "(?P<click>q=[^&]+)"
_ACCESS = f"{_API}access/(?:dataset|datafiles?|datafile/bundle)/"
_PERSISTENT_ID = rf"{QUERY}persistentId=(?:(?i:doi|hdl)(?::|%3[Aa]))?(?P<item>[^&]+)"
_BY_PERSISTENT_ID = rf"{_ACCESS}:persistentId(?:/versions/[^/?]+)?/?{_PERSISTENT_ID}"
_API_SEARCH = rf"{_API}search/?{QUERY}"
_DATAVERSE_SEARCH = rf"/dataverse(?:/[^/?]+/?|\.xhtml)(?:;[^?]*)?{QUERY}"
_SENT = [200, 303, 304]  # Files in S3 are sent with a redirect.


def _file_metadata(file: str) -> str:
    through_access = rf"access/datafile/{file}/(?:metadata|citation)(?:/\w+)?"
    return rf"{_API}(?:{through_access}|files/{file}(?:/versions/[^/?]+)?(?:/metadata|/citation|/dataTables)?)"


DSPACE = Preset(
    "DSpace",
    "Items are named by their handle. From DSpace 7, add their UUID and their files' as aliases.",
    of_type(
        "Unspecified",
        # Thumbnails and extracted text are named after their file, as paper.pdf.jpg is.
        rule("ignore", rf"/bitstream/[^?]*(?:{_DSPACE_DERIVED}|/license\.txt|/license_(?:rdf|text))(?:[;?]|$)"),
        rule("ignore", rf"/bitstream/[^?]*{EMBEDDED}(?:[;?]|$)", where={"referrer": r"/bitstream/[^?]*\.(?i:html?)"}),
        rule("ignore", r"^[^?]*/(?:statistics/items|rest/items|(?:rest|csv|DRI)/handle)/"),
        rule("ignore", rf"{_DSPACE_SEARCH}{QUERY}(?:page={LATER_PAGE}|start=[1-9]|sort_by=(?:dc|bi_))"),
        # The API counts pages from 0, and also serves the lists of submitters and editors.
        rule("ignore", rf"{_DSPACE_API_SEARCH}{QUERY}(?:page=[1-9]|sort=dc\.|configuration=(?:work|admin|superv))"),
        rule("request", rf"^[^?]*/bitstream/(?:handle/)?{_HANDLE}/[^?]"),
        # JSPUI serves a web page's images and style sheets beside it.
        rule("request", rf"^[^?]*/html/{_HANDLE}/[^?]*\.(?i:html?)(?:[;?]|$)"),
        # A signed-in reader's URL has a new token with each click.
        rule("request", rf"(?P<click>/api/core/bitstreams/(?P<item>{_UUID})/content){QUERY}authentication-token="),
        # From DSpace 7, pages send readers on to the API with a redirect, so only the API's answer is the download.
        rule("request", rf"/(?:api/core|rest)/bitstreams/(?P<item>{_UUID})/(?:content|retrieve){END}"),
        rule("investigation", rf"^[^?]*/handle/{_HANDLE}(?:;jsessionid=[^/?]*)?{END}"),
        rule("investigation", rf"^(?:/[^/]+)?/(?:items|entities/\w+)/(?P<item>{_UUID})(?:/full)?{END}"),
        rule("search", rf"/open-?search(?:/\w*)?{QUERY}query=[^&]", search_type="federated"),
        rule("search", _DSPACE_SEARCH + QUERY + _DSPACE_TERMS),
        rule("search", r"/discover$", where=POST),
        # DSpace's own pages search through the API too. They send a referrer, and ask for thumbnails.
        rule("search", _DSPACE_API_SEARCH + QUERY + _DSPACE_TERMS, where={"referrer": "."}),
        rule("search", rf"{_DSPACE_API_SEARCH}{QUERY}{_DSPACE_TERMS}.*&embed=thumbnail"),
        rule("search", _DSPACE_API_SEARCH + QUERY + _DSPACE_TERMS, search_type="federated"),
    ),
    (
        "From DSpace 7, thumbnails come from the same route as files. They are held as unknown items, so do not use "
        'unknown_items = "create".',
        "From DSpace 7, readers move between pages within the browser, so a log shows an item's page only when a "
        "reader arrives on it.",
    ),
)

EPRINTS = Preset(
    "EPrints",
    "Items are named by their eprint id.",
    of_type(
        "Unspecified",
        # Thumbnails are linked as /123/1.hassmallThumbnailVersion/, which matches nothing, but also have numbers.
        rule("ignore", r"/\d+/\d+/(?:(?:small|medium|preview|lightbox)\.jpg|indexcodes\.txt|[^?]*\.css)(?:\?|$)"),
        rule("ignore", rf"/\d+/\d+/[^?]*{EMBEDDED}(?:\?|$)", where={"referrer": r"/\d+/\d+/[^?]*\.(?i:html?)"}),
        # Paging, sorting and exporting name the search that was made.
        rule("ignore", rf"{_EPRINTS_SEARCH}{QUERY}(?:(?:exp|cache)=[^&]|search_offset=[1-9])"),
        rule("request", r"^(?:/id/eprint)?/0*(?P<item>[1-9]\d*)/\d+/[^?]"),
        rule("investigation", rf"^(?:/id/eprint)?/0*(?P<item>[1-9]\d*)(?:/index\.html)?{END}"),
        rule("investigation", r"^/cgi/export/(?:eprint/)?(?P<item>[1-9]\d*)/\w"),
        rule("search", rf"{_EPRINTS_SEARCH}{QUERY}output=[^&]", search_type="federated"),
        rule("search", rf"{_EPRINTS_SEARCH}{QUERY}(?:q=[^&]|_action_search=)"),
    ),
    ("Without the referrer, a log cannot tell the images of a deposited web page from deposited images.",),
)

DATAVERSE = Preset(
    "Dataverse",
    "Datasets are named by their DOI. For a web log, add their files' ids as aliases.",
    of_type(
        "Dataset",
        # A POST changes something, or asks for a signed URL, whose GET is the download.
        rule("ignore", rf"{_API}(?:access|datasets|files)/|/(?:dataset|file)\.xhtml", where=POST),
        rule("ignore", rf"{_API}access/datafile/.*[?&](?:imageThumb=|format=prep(?:&|$))"),
        rule("ignore", rf"{_API}access/datafile/[^?]*/(?:auxiliary|userPermissions)"),
        rule("ignore", rf"{_API}datasets/[^/?]+/(?:thumbnail|logo|locks)"),
        rule("ignore", rf"{_API}datasets/[^?]*/(?:userPermissions|canDownload|downloadsize|count|makeDataCount)"),
        # Links to other pages and orders have a page and a sort. Those of facets have no page.
        rule("ignore", rf"{_DATAVERSE_SEARCH}(?:page={LATER_PAGE}|page=1&.*sort=|sort=.*&page=)"),
        # A signed URL has a new token with each click.
        rule("request", rf"(?P<click>{_BY_PERSISTENT_ID})&(?:.*&)?token=", statuses=_SENT),
        rule("request", _BY_PERSISTENT_ID, statuses=_SENT),
        rule(
            "request",
            rf"(?P<click>{_ACCESS}(?P<item>\d+)(?:(?:,|%2[Cc]|/versions/)[^?]*)?){QUERY}token=",
            statuses=_SENT,
        ),
        rule("request", rf"{_ACCESS}(?P<item>\d+)(?:,|%2[Cc]|(?:/versions/[^/?]+)?{END})", statuses=_SENT),
        # Of these lines, only those of a Make Data Count log come this far. They name their dataset themselves.
        rule("request", rf"{_API}access/datafiles{END}"),
        rule("investigation", rf"/(?:(?:dataset|file)\.xhtml(?:;[^?]*)?|api/(?:v1/)?datasets/[^?]*){_PERSISTENT_ID}"),
        rule("investigation", _file_metadata(r"(?P<item>\d+)") + END),
        rule("investigation", _file_metadata(":persistentId") + "/?" + _PERSISTENT_ID),
        rule("investigation", rf"/file\.xhtml{QUERY}fileId=(?P<item>\d+)"),
        rule("investigation", rf"/(?:dataset\.xhtml|file\.xhtml)\?|{_API}datasets/\d"),
        # A program can start at any result, so a further page counts if its first page was not asked for.
        rule("search", rf"{_API_SEARCH}{_API_TERMS}&(?:.*&)?start=[1-9]", search_type="federated"),
        rule("search", rf"{_API_SEARCH}start=[1-9].*&{_API_TERMS}", search_type="federated"),
        rule("search", rf"{_API_SEARCH}q=[^&]", search_type="federated"),
        rule("search", rf"{_DATAVERSE_SEARCH}fq\d=[^&]"),
        rule("ignore", rf"{_DATAVERSE_SEARCH}sort=[^&]"),
        rule("search", rf"{_DATAVERSE_SEARCH}q=[^&]"),
    ),
    (
        "A web log cannot tell which files a POST downloads, so that is not counted. A download of several files by "
        "their ids counts once, for the first. Dataverse's own Make Data Count log names each dataset.",
        "Searches through the API are federated, also where a front end of your own makes them.",
    ),
)
