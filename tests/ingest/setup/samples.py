import json

CC_BY = "https://creativecommons.org/licenses/by/4.0/"


def deposit(body):
    return f"""<?xml version="1.0" encoding="UTF-8"?>
<doi_batch xmlns="http://www.crossref.org/schema/5.3.1" xmlns:ai="http://www.crossref.org/AccessIndicators.xsd">
<head><doi_batch_id>1</doi_batch_id></head><body>{body}</body></doi_batch>"""


def article(number, more=""):
    return f"""<journal_article><titles><title>On <i>eels</i></title><subtitle>part {number}</subtitle></titles>{more}
<doi_data><doi>10.5555/e{number}</doi>
<resource>https://example.org/index.php/eels/article/view/{number}</resource></doi_data>
</journal_article>"""


def journal(*articles, issn="2000-0030"):
    return f"""<journal><journal_metadata><full_title>Eel Studies</full_title>
<issn media_type="electronic">{issn}</issn>
</journal_metadata>
<journal_issue><publication_date><month>22</month><year>2023</year></publication_date></journal_issue>
{"".join(articles)}</journal>"""


FULL_ARTICLE = f"""<contributors>
<person_name contributor_role="editor"><surname>Chief</surname></person_name>
<person_name contributor_role="author"><given_name>Zoë</given_name><surname>Marsh</surname>
<ORCID>https://orcid.org/0000-0002-1825-0097</ORCID></person_name>
<organization contributor_role="author">Eel Group</organization></contributors>
<publication_date media_type="print"><year>2024</year></publication_date>
<publication_date media_type="online"><month>03</month><day>05</day><year>2024</year></publication_date>
<ai:program><ai:license_ref applies_to="vor" start_date="2025-01-15">{CC_BY}</ai:license_ref></ai:program>
<citation_list><citation key="1"><doi>10.5555/cited</doi></citation></citation_list>
<component_list><component><titles><title>Map</title></titles><format mime_type="image/png"/>
<doi_data><doi>10.5555/e1.f1</doi><resource>https://example.org/eels/article/view/1/7</resource></doi_data></component></component_list>"""

BOOK = f"""<book book_type="monograph"><book_metadata><titles><title>Weirs</title></titles>
<publication_date><year>2021</year></publication_date><isbn media_type="print">0306406152</isbn>
<isbn media_type="electronic">9781400000043</isbn><publisher><publisher_name>Mill Press</publisher_name></publisher>
<ai:program><ai:license_ref>{CC_BY}</ai:license_ref></ai:program>
<doi_data><doi>10.5555/weirs</doi><resource>https://example.org/weirs</resource></doi_data></book_metadata>
<content_item component_type="chapter"><titles><title>Stone</title></titles>
<doi_data><doi>10.5555/weirs.1</doi><resource>https://example.org/weirs/1</resource></doi_data></content_item></book>"""

DEPOSIT = deposit(journal(article(1, FULL_ARTICLE), article(2)) + BOOK)

ARTICLE = {
    "type": "journal-article",
    "DOI": "10.5555/e1",
    "title": ["On <i>eels</i>"],
    "subtitle": ["part 1"],
    "container-title": ["Eel Studies"],
    "issn-type": [{"type": "electronic", "value": "2000-0030"}],
    "author": [
        {"given": "Zoë", "family": "Marsh", "ORCID": "http://orcid.org/0000-0002-1825-0097"},
        {"name": "Eel Group"},
    ],
    "issued": {"date-parts": [[2024, 3, 5]]},
    "license": [
        {"URL": CC_BY, "content-version": "vor", "start": {"date-parts": [[2025, 1, 15]]}, "delay-in-days": 316}
    ],
    "resource": {"primary": {"URL": "https://example.org/index.php/eels/article/view/1"}},
    "reference": [{"key": "1", "DOI": "10.5555/cited"}],
}
CHAPTER = {
    "type": "book-chapter",
    "DOI": "10.5555/weirs.1",
    "title": ["Stone"],
    "container-title": ["Water Series", "Weirs"],
    "ISBN": ["9780306406157"],
    "ISSN": ["2000-0030"],
}
RESPONSE = json.dumps({"message-type": "work-list", "message": {"items": [ARTICLE, CHAPTER, {"type": "grant"}]}})
