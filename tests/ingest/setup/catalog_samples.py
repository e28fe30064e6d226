"""Made-up catalogs in the shapes that real systems write."""

import json

ORCID = "0000-0002-1825-0097"
UUID = "0a1b2c3d-0000-4000-8000-00000000000a"
CC_BY = "https://creativecommons.org/licenses/by/4.0/"


def onix_product(isbn, form, other, more=""):
    return f"""<Product><RecordReference>{isbn}</RecordReference><NotificationType>03</NotificationType>
<ProductIdentifier><ProductIDType>01</ProductIDType><IDValue>77</IDValue></ProductIdentifier>
<ProductIdentifier><ProductIDType>15</ProductIDType><IDValue>{isbn}</IDValue></ProductIdentifier>
<DescriptiveDetail><ProductForm>{form}</ProductForm>
  <Collection><TitleDetail><TitleType>01</TitleType><TitleElement>
    <TitleElementLevel>02</TitleElementLevel><TitleText>Waterworks</TitleText></TitleElement></TitleDetail></Collection>
  <TitleDetail><TitleType>01</TitleType><TitleElement><TitleElementLevel>01</TitleElementLevel>
    <TitlePrefix>The</TitlePrefix><TitleWithoutPrefix>Weir</TitleWithoutPrefix><Subtitle>A History</Subtitle>
  </TitleElement></TitleDetail>
  <Contributor><SequenceNumber>2</SequenceNumber><ContributorRole>A01</ContributorRole>
    <PersonNameInverted>Roe, Rita</PersonNameInverted></Contributor>
  <Contributor><SequenceNumber>1</SequenceNumber><ContributorRole>A01</ContributorRole>
    <NameIdentifier><NameIDType>21</NameIDType><IDValue>{ORCID.replace("-", "")}</IDValue></NameIdentifier>
    <NamesBeforeKey>Jo</NamesBeforeKey><KeyNames>Carberry</KeyNames></Contributor>
  <Contributor><ContributorRole>B06</ContributorRole><PersonName>A Translator</PersonName></Contributor>
  {more}
<PublishingDetail>
  <Publisher><PublishingRole>16</PublishingRole><PublisherName>Water Fund</PublisherName><PublisherIdentifier>
    <PublisherIDType>32</PublisherIDType><IDValue>10.13039/100004440</IDValue></PublisherIdentifier></Publisher>
  <Publisher><PublishingRole>01</PublishingRole><PublisherName>Mill Press</PublisherName><Website>
    <WebsiteRole>02</WebsiteRole><WebsiteLink>https://example.org/mill/catalog/book/31</WebsiteLink></Website></Publisher>
  <PublishingDate><PublishingDateRole>02</PublishingDateRole><Date>20191201</Date></PublishingDate>
  <PublishingDate><PublishingDateRole>01</PublishingDateRole><Date>20200304</Date></PublishingDate>
</PublishingDetail>
<RelatedMaterial><RelatedProduct><ProductRelationCode>06</ProductRelationCode>
  <ProductIdentifier><ProductIDType>15</ProductIDType><IDValue>{other}</IDValue></ProductIdentifier></RelatedProduct>
  <RelatedProduct><ProductRelationCode>03</ProductRelationCode>
  <ProductIdentifier><ProductIDType>15</ProductIDType><IDValue>9781400000029</IDValue></ProductIdentifier></RelatedProduct>
</RelatedMaterial></Product>"""


_OPEN_WITH_CHAPTER = f"""<EpubLicense><EpubLicenseExpression>
<EpubLicenseExpressionLink>{CC_BY}</EpubLicenseExpressionLink></EpubLicenseExpression></EpubLicense></DescriptiveDetail>
<ContentDetail><ContentItem><TextItem><TextItemIdentifier><TextItemIDType>06</TextItemIDType>
<IDValue>10.5555/weir.1</IDValue></TextItemIdentifier></TextItem><TitleDetail><TitleType>01</TitleType><TitleElement>
<TitleElementLevel>04</TitleElementLevel><TitleText>Sluices</TitleText></TitleElement></TitleDetail>
</ContentItem></ContentDetail>"""
ONIX = f"""<?xml version="1.0"?>
<ONIXMessage release="3.0" xmlns="http://ns.editeur.org/onix/3.0/reference"><Header/>
{onix_product("9780306406157", "EB", "9783161484100", _OPEN_WITH_CHAPTER)}
{onix_product("9783161484100", "BB", "9780306406157", "</DescriptiveDetail>")}
<Product><NotificationType>05</NotificationType></Product>
</ONIXMessage>"""
ONIX_SHORT = f"""<ONIXmessage release="3.1"><header/><product><a001>r1</a001><a002>03</a002>
<productidentifier><b221>06</b221><b244>10.5555/dams</b244></productidentifier>
<descriptivedetail><b012>ED</b012>
  <epublicense><epublicenseexpression><x508>02</x508><x510>{CC_BY}</x510></epublicenseexpression></epublicense>
  <titledetail><b202>01</b202><titleelement><x409>01</x409><b203>Dams</b203></titleelement></titledetail>
  <contributor><b035>A01</b035><b036>Rita Roe</b036></contributor></descriptivedetail>
<publishingdetail><publisher><b291>01</b291><b081>Mill Press</b081></publisher>
  <publishingdate><x448>01</x448><b306 dateformat="05">2018</b306></publishingdate></publishingdetail>
</product></ONIXmessage>"""


def oai_record(identifier, /, **fields):
    """A field's text may start with its attributes, and a >."""
    elements = "".join(
        f"<dc:{name} {text if '>' in text else f'>{text}'}</dc:{name}>\n"
        for name, texts in fields.items()
        for text in ([texts] if isinstance(texts, str) else texts)
    )
    return f"""<record><header><identifier>oai:example.org:{identifier}</identifier></header><metadata>
<oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">
{elements}</oai_dc:dc></metadata></record>"""


def oai(*parts):
    return (
        f'<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/"><ListRecords>{"".join(parts)}</ListRecords></OAI-PMH>'
    )


OJS = oai_record(
    "article/17",
    title=['xml:lang="en">Spring tides', 'xml:lang="es">Mareas vivas'],
    creator=['xml:lang="en">Carberry, Jo', 'xml:lang="es">Carberry, Josefa'],
    date="2025-03-04",
    type=["info:eu-repo/semantics/article", "info:eu-repo/semantics/publishedVersion"],
    identifier=["https://example.org/tides/article/view/spring", "10.5555/t17"],
    source=['xml:lang="en">Tide Studies; Vol. 3 No. 1 (2025); 1-9', "2000-0057", "2000-0030", "10.5555/issue3"],
    relation=["https://example.org/tides/article/view/spring/40", "10.5555/t17.g40"],
    rights=["Copyright (c) 2025 Jo Carberry", CC_BY],
)
DSPACE = oai_record(
    "123456789/42",
    title="Silt",
    creator=["Roe, Rita, 1951-", "University of Example, Faculty of Mud"],
    date=["2019-05-01T10:00:00Z", "2021-02", "info:eu-repo/date/embargoEnd/2025-06-01"],
    type="info:eu-repo/semantics/doctoralThesis",
    identifier=["Roe, R. (2021). Silt.", "http://hdl.handle.net/123456789/42"],
    relation="info:eu-repo/grantAgreement/EC/H2020/1",
    rights=["info:eu-repo/semantics/embargoedAccess", CC_BY],
)
EPRINTS = oai_record(
    "905",
    title="Eels",
    creator=f'id="{ORCID}">Carberry, Jo',
    date="2016",
    type=["Conference or Workshop Item", "PeerReviewed"],
    identifier="https://example.org/905/1/eels.pdf",
    relation=["https://example.org/905/", "https://other.example/article/view/3", "https://doi.org/10.5555/eels"],
)
DELETED = '<record><header status="deleted"><identifier>oai:example.org:3</identifier></header></record>'
OAI = oai(OJS, DSPACE, EPRINTS, DELETED, "<resumptionToken>next</resumptionToken>")

DSPACE_CSV = f"""id,collection,dc.contributor.author[],dc.contributor.author[en],dc.date.issued,\
dc.description.abstract,dc.description.sponsorship,dc.identifier.uri,dc.rights.uri,dc.title[en],\
dc.title.alternative,dc.type[en],dspace.entity.type
{UUID},123456789/2,"Carberry, Jo::{ORCID}::600||Roe, Rita",Mill Institute,2021-02-13,"Long
text",Water Fund,http://hdl.handle.net/123456789/50,{CC_BY},"Mud, mostly",Other,Dataset,Publication
51,123456789/2,"Roe, Rita",,c1998,,,https://example.org/handle/123456789/51,,Locks,,Book,
52,123456789/3,,,,,,http://hdl.handle.net/123456789/52,,Rita Roe,,,Person
"""


def datacite_record(doi, **attributes):
    return {"id": doi, "type": "dois", "attributes": {"doi": doi, "state": "findable", **attributes}}


DATASET = datacite_record(
    "10.5555/dv/abc",
    titles=[{"title": "Pegel", "titleType": "TranslatedTitle"}, {"title": "Gauges"}],
    creators=[
        {
            "name": "Carberry, Jo",
            "nameIdentifiers": [{"nameIdentifier": f"https://orcid.org/{ORCID}", "nameIdentifierScheme": "ORCID"}],
        },
        {"name": "Mill, Weir & Dam", "nameType": "Organizational"},
    ],
    publisher={"name": "Mill Data"},
    publicationYear=2024,
    dates=[{"date": "1999-01-01", "dateType": "Collected"}, {"date": "2024-05-06", "dateType": "Issued"}],
    types={"resourceTypeGeneral": "Dataset"},
    rightsList=[{"rightsUri": "https://creativecommons.org/publicdomain/zero/1.0/legalcode"}],
    fundingReferences=[{"funderName": "Water Fund", "funderIdentifier": "https://ror.org/029chgv08"}],
    url="https://example.org/handle/123456789/60",
)
DATACITE = json.dumps(
    {
        "data": [
            datacite_record(
                "10.5555/dv/abc/1",
                types={"resourceTypeGeneral": "Dataset"},
                relatedIdentifiers=[{"relationType": "IsPartOf", "relatedIdentifier": "10.5555/DV/ABC"}],
            ),
            DATASET,
            datacite_record(
                "10.5555/ebb",
                titles=[{"title": "Ebb"}],
                publicationYear="2023",
                types={"resourceTypeGeneral": "Text", "resourceType": "Journal article"},
                container={"type": "Journal", "title": "Rivers", "identifier": "2000-0022", "identifierType": "ISSN"},
                relatedIdentifiers=[{"relationType": "IsVersionOf", "relatedIdentifier": "10.5555/elsewhere"}],
            ),
            datacite_record("10.5555/draft", state="draft"),
        ],
        "meta": {"total": 4},
    }
)
