"""Open Journal Systems, and Open Preprint Systems, which has `preprint` for `article`."""

from ingest.rules.presets.parts import EMBEDDED, POST, QUERY, Preset, of_type, rule

# Up to OJS 3.3, disable_path_info puts the same routes into the query.
_SLASH = r"(?:/|&path(?:\[\d*\]|%5[Bb]\d*%5[Dd])=)"
_END = r"/?(?:[?&]|$)"
_NAME = "[^/?&]+"
_SUBMISSION = rf"{_SLASH}(?P<item>{_NAME})(?:{_SLASH}version{_SLASH}\d+)?"
_GALLEY = rf"{_SLASH}(?:[^v/?&]|v[^e])[^/?&]*"  # An id or a URL path, but not the word "version"
_FILE = rf"{_SLASH}\d+"
_SEARCH = r"(?:^[^?]*/search(?:/search|/index)?/?\?|[?&]page=search&)(?:.*&)?"
_TERMS = (
    r"(?:query|simpleQuery|authors?|title|abstract|galleyFullText|body|discipline|type|coverage|indexTerms"
    r"|date(?:From|To)Year|(?:keywords|subjects?|funders|categoryIds|sectionIds)[^=&]*)"
)
_TO_PAYWALL = r"^[^?]*/(?:login|about/subscriptions)(?:[/?]|$)|[?&]page=(?:login|about&op=subscriptions)"
_NOT_TO_FULL_TEXT = (
    r"/(?:article|preprint)/(?:view|download)|/(?:search|user|index)(?:[/?]|$)|[?&]page=(?:article|preprint|search)"
    r"|(?i:shibboleth|saml|/idp/|openathens|wayf|oauth|openid|/(?:sso|cas|authorize|sign-?in)(?:[/?]|$))"
    r"|/(?:about|payment)(?:[/?]|$)|/issue/(?:archive|current)|^https?://[^/?]+(?:/|/index\.php(?:/[^/?]*)?/?)?$"
)


def _route(operation: str) -> str:
    return rf"(?:^[^?]*/(?:article|preprint)/{operation}|[?&]page=(?:article|preprint)&op={operation})"


_DOWNLOAD = _route("(?:download|viewFile)") + _SUBMISSION
_ANY_GALLEY = _route("(?:view|download)") + _SUBMISSION + _GALLEY

OJS = Preset(
    "Open Journal Systems",
    "Items are named by their submission id, or by their URL path.",
    of_type(
        "Article",
        # A galley's figures, films and style sheets are downloaded as the galley is, each under its own file id.
        rule("ignore", rf"{_DOWNLOAD}{_GALLEY}{_SLASH}.*{EMBEDDED}{_END}"),
        rule(
            "ignore", _DOWNLOAD + _GALLEY + _FILE, where={"content_type": "(?i)^(?:image|audio|video|font)/|css|script"}
        ),
        rule("ignore", _DOWNLOAD + _GALLEY + _FILE, where={"referrer": _route("download")}),
        rule("ignore", rf"{_SEARCH}(?:searchPage=\d|orderBy=[^&])"),
        rule("no_license", _ANY_GALLEY, statuses=[302], where={"sent_http_location": _TO_PAYWALL}),
        rule("ignore", _ANY_GALLEY, statuses=[302], where={"sent_http_location": _NOT_TO_FULL_TEXT}),
        # A remote galley
        rule("request", _ANY_GALLEY, statuses=[302], where={"sent_http_location": "^https?://"}),
        # Only one of a galley's files is the full text, so those that load together are one click.
        rule("request", f"(?P<click>{_DOWNLOAD}{_GALLEY}{_SLASH})\\d"),
        rule("request", _DOWNLOAD + _SLASH + _NAME),
        rule("request", r"^[^?]*/api/v1/submissions/(?P<item>\d+)/publications/\d+/jats/download"),
        # A galley's viewer page only frames the download, which is the request.
        rule("investigation", rf"{_route('view')}{_SUBMISSION}(?:{_SLASH}{_NAME}){{0,2}}{_END}"),
        rule("investigation", rf"^[^?]*/citationstylelanguage/(?:get|download)/[^?]*{QUERY}submissionId=(?P<item>\d+)"),
        rule("search", rf"{_SEARCH}{_TERMS}=[^&]"),
        rule("search", r"^[^?]*/search/search/?$", where=POST),
    ),
    (
        "Without the Location header, a log cannot tell a paywall's redirect or a remote galley's from any other. "
        "Denials (TR_J2) and requests for remote galleys are then not counted.",
        "Without the content type, a log cannot tell the figures, audio and video that Lens loads from the full text. "
        "Those that load more than 30 seconds later then count as further requests.",
        "A remote galley in another OJS, or at a site's home page, looks like a redirect within the journal. It is not "
        "counted.",
        "No web log can tell a supplementary galley from the full text. OJS's own usage log can.",
    ),
)
