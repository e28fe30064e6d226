"""Journal platforms other than OJS."""

from ingest.rules.presets.parts import ASSET, EMBEDDED, END, QUERY, Preset, of_type, rule

# Preprints are numbered apart from articles, so their names keep the word before the number.
_PREPRINT = r"^[^?]*/(?P<item>repository/)"
_JANEWAY_SEARCH = rf"/(?:search|repository/list|api/(?:published_)?preprints)/{QUERY}"
_SCIELO_PID = r"pid=(?P<item>S(?P<title>\d{4}-\d{3}[\dX])\d+)"
_SCIELO_ARTICLE = r"^/j/[^/]+/a/(?P<item>\w+)"
_DOI = r"(?P<item>10\.\d{4,9}(?:/|%2[Ff])[^?]+?)"
_FULL_TEXT = "^/doi/(?:full|fullHtml|full-xml|pdf|pdfplus|pdfdirect|epdf|epub|reader)/"

JANEWAY = Preset(
    "Janeway",
    "Items are named by their article id, and preprints as repository/9. Where URLs have /article/pubid/, add each "
    "article's publisher id as an alias.",
    of_type(
        "Article",
        rule("ignore", rf"{_JANEWAY_SEARCH}(?:page=\d|offset=[1-9])"),
        # A preprint's page loads its PDF unasked, which Janeway does not count either.
        rule("ignore", rf"/repository/object/\d+/download/[^?]*{QUERY}embed="),
        rule("request", rf"/article/(?P<item>\d+)/galley/\d+/(?:download|view){END}"),
        # Not /file/, which also serves the thumbnails in lists of articles.
        rule("request", rf"/article/(?:id|pubid)/(?P<item>[\w.-]+)/(?:print|download/(?:pdf|xml)){END}"),
        rule("request", rf"{_PREPRINT}object/(?P<item>\d+)/download/\d+{END}"),
        rule("investigation", rf"/article/(?:id|pubid)/(?P<item>[\w.-]+){END}"),
        rule("investigation", rf"/article/id/(?P<item>[\w.-]+)/download/(?:ris|bib){END}"),
        rule("investigation", r"/download/article/(?P<item>\d+)/supp_file/"),
        rule("investigation", rf"{_PREPRINT}view/(?P<item>\d+){END}"),
        rule("search", rf"/search/{QUERY}article_search=[^&]"),
        rule("search", rf"/(?:search/{QUERY}keyword|repository/list/{QUERY}search_term)=[^&]"),
        rule("search", rf"/api/(?:published_)?preprints/{QUERY}search=[^&]", search_type="federated"),
    ),
    (
        "No log can tell whether an article's own page shows its full text. If yours do, make that rule a request.",
        "Sorting the results sends the search form again, so it counts as a search.",
    ),
)

SCIELO = Preset(
    "SciELO",
    "Items are named by their pid. Add a PDF's path after /pdf/ as an alias.",
    of_type(
        "Article",
        rule("request", rf"(?i)^/scielo\.php{QUERY}script=sci_arttext(?:_plus)?&(?:.*&)?{_SCIELO_PID}"),
        rule("request", rf"(?i)^/scielo\.php{QUERY}{_SCIELO_PID}.*&script=sci_arttext"),
        # A journal's or an issue's pid has no S.
        rule("investigation", rf"(?i)^/scielo\.php{QUERY}{_SCIELO_PID}"),
        rule("request", r"(?i)^/pdf/(?P<item>[^?]+\.pdf)(?:\?|$)"),
        # The format wins over the part.
        rule("request", rf"{_SCIELO_ARTICLE}/abstract/?{QUERY}format=pdf"),
        rule("investigation", rf"{_SCIELO_ARTICLE}/abstract{END}"),
        rule("request", rf"{_SCIELO_ARTICLE}{END}"),
    ),
    ("Searches run on another site, so they are not counted.",),
)

DOI_SITE = Preset(
    "A site with /doi/ URLs",
    "Items are named by their DOI, as in /doi/pdf/10.5555/1.",
    [
        rule("ignore", rf"^/doi/.*{ASSET}"),
        rule("ignore", rf"^/doi/[^?]*/assets?/[^?]*{EMBEDDED}(?:\?|$)"),
        # The reader at /doi/epdf/ fetches its PDF from a signed URL, which would count it again.
        rule("ignore", r"^/doi/pdfdirect/.*[?&]hmac="),
        rule("ignore", rf"^/action/doSearch{QUERY}(?:startPage=[1-9]|sortBy=[^&])"),
        rule("ignore", rf"^/action/sru{QUERY}startRecord=(?:[2-9]|[1-9]\d)"),
        rule(
            "no_license",
            f"{_FULL_TEXT}{_DOI}{END}",
            statuses=[302, 303],
            where={"sent_http_location": "^[^?]*/(?:doi/abs/|action/showLogin)"},
        ),
        rule("request", f"{_FULL_TEXT}{_DOI}{END}"),
        rule("investigation", rf"^/doi/suppl/{_DOI}/suppl_file/"),
        rule("investigation", rf"^/doi/(?:(?:abs|ref|references|citedby|suppl|figure|book)/)?{_DOI}{END}"),
        rule("investigation", rf"^/action/(?:showCitFormats|downloadCitation){QUERY}doi=(?P<item>[^&]+)"),
        rule("search", r"^/action/doSearch\?"),
        rule("search", rf"^/action/sru{QUERY}query=[^&]", search_type="federated"),
    ],
    (
        "Without the Location header, a log cannot tell a paywall's redirect to the abstract from any other. Denials "
        "are then not counted. A paywall that answers with status 200 needs a rule of your own.",
        "No log can tell whether /doi/10.5555/1 shows the full text. If yours does, make that rule a request.",
    ),
)
