import pytest

from ingest.rules.editor import trials
from ingest.rules.presets import PRESETS, preset_rules
from ingest.rules.url_rules import check_rules
from reports.core.errors import UserError
from reports.models import Platform

UUID = "0b1c2d3e-0000-4000-8000-123456789abc"
PID = "S1517-97022004000100004"
ROUTES = {
    "ojs": {
        "/index.php/rivers/article/view/17": "investigation 17",
        "/rivers/en/article/view/deltas/version/3?x=1": "investigation deltas",
        "/index.php/rivers/article/view/17/4": "investigation 17",
        "/ojs/index.php/rivers/article/download/17/4/90": "request 17",
        "/rivers/article/download/17/version/3/4/91/figure.PNG": None,
        "/rivers/search/search?query=delta": "search",
        "/rivers/issue/view/2": None,
        "/index.php?journal=rivers&page=article&op=view&path%5B%5D=17": "investigation 17",
        "/index.php?journal=rivers&page=article&op=download&path[]=17&path[]=4": "request 17",
        "/index.php?journal=rivers&page=article&op=download&path[]=17&path[]=4&path[]=91&path[]=a.css": None,
    },
    "dspace": {
        "/xmlui/handle/10.500/12?show=full": "investigation 10.500/12",
        "/handle/1811/12;jsessionid=0A1B": "investigation 1811/12",
        "/bitstream/handle/1811/12/paper.pdf?sequence=1": "request 1811/12",
        "/jspui/bitstream/1811/12/1/paper.pdf": "request 1811/12",
        "/bitstream/handle/1811/12/paper.pdf.jpg?sequence=4": None,
        "/bitstream/1811/12/2/license.txt": None,
        "/bitstream/1811/12/5/map.tif.preview.jpg": None,
        "/bitstream/1811/12/1/survey.2020.txt": "request 1811/12",
        "/jspui/html/1811/12/part/index.html": "request 1811/12",
        "/jspui/html/1811/12/part/figure.gif": None,
        "/jspui/retrieve/90/paper.pdf.jpg": None,
        "/password-login?from=/handle/1811/12": None,
        "/csv/handle/1811/12": None,
        f"/statistics/items/{UUID}": None,
        f"/bitstreams/{UUID}/download": None,
        f"/rest/bitstreams/{UUID}/retrieve": f"request {UUID}",
        f"/entities/publication/{UUID}/full": f"investigation {UUID}",
        f"/server/api/core/bitstreams/{UUID}/content": f"request {UUID}",
        f"/server/api/core/items/{UUID}": None,
        "/handle/1811/2/discover?query=delta": "search",
    },
    "eprints": {
        "/123/": "investigation 123",
        "/id/eprint/123": "investigation 123",
        "/00123/1/paper.pdf": "request 123",
        "/123/1.hassmallThumbnailVersion/paper.pdf": None,
        "/id/eprint/123/3/lightbox.jpg": None,
        "/123/1/style/page.css": None,
        "/id/eprint/123/2/map.jpg": "request 123",
        "/cgi/search?q=delta": "search",
        "/view/year/2024.html": None,
    },
    "dataverse": {
        "/dataset.xhtml?version=2&persistentId=doi:10.5555/D/1": "investigation 10.5555/D/1",
        "/api/v1/datasets/export?exporter=ddi&persistentId=doi%3A10.5555%2FD": "investigation 10.5555/D",
        "/file.xhtml?fileId=7": "investigation",
        "/api/access/datafile/7?gbrecs=true": "request 7",
        "/api/access/dataset/:persistentId/?persistentId=hdl:1902.1/5": "request 1902.1/5",
        "/api/access/datafile/7?imageThumb=64": None,
        "/api/access/datafile/7?format=prep": None,
        "/api/access/datafile/7/metadata/ddi": None,
        "/api/access/datafile/7/listRequests": None,
        "/api/access/datafile/:persistentId/metadata?persistentId=doi:10.5555/D/1": None,
        "/api/access/datafile/bundle/7": "request 7",
        "/api/v1/access/datafiles/7,8": "request 7",
        "/api/access/dataset/5/versions/2.0": "request 5",
        "/api/datasets/5/logo": None,
        "/dataverse/root?q=delta": "search",
    },
    "janeway": {
        "/rivers/article/id/17/": "investigation 17",
        "/article/17/galley/4/download/": "request 17",
        "/article/id/17/download/pdf/": "request 17",
        "/article/pubid/rs.17/print/": "request rs.17",
        "/article/id/17/file/90/": None,
        "/article/id/17/figure1.png": None,
        "/article/id/17/download/ris/": None,
    },
    "scielo": {
        f"/scielo.php?script=sci_arttext&pid={PID}": f"request {PID} 1517-9702",
        f"/scielo.php?lng=es&pid={PID}&script=sci_arttext": f"request {PID} 1517-9702",
        f"/scielo.php?script=sci_abstract&pid={PID}": f"investigation {PID} 1517-9702",
        "/scielo.php?script=sci_issuetoc&pid=1517-970220040001": None,
        "/j/ep/a/Xq3kP0/?format=pdf": "request Xq3kP0",
        "/j/ep/a/Xq3kP0/abstract/": "investigation Xq3kP0",
        "/j/ep/a/Xq3kP0/abstract/?lang=en&format=pdf": "request Xq3kP0",
        "/pdf/ep/v30n1/a04.pdf": "request ep/v30n1/a04.pdf",
    },
    "doi": {
        "/doi/10.5555/a/1": "investigation 10.5555/a/1",
        "/doi/abs/10.5555%2Fa1?af=R": "investigation 10.5555/a1",
        "/doi/pdf/10.5555/a1": "request 10.5555/a1",
        "/doi/epdf/10.5555/a1": "request 10.5555/a1",
        "/doi/pdfdirect/10.5555/a1?hmac=17-ab": None,
        "/doi/pdfdirect/10.5555/a1?download=true": "request 10.5555/a1",
        "/doi/10.5555/a1/asset/figure.jpg": None,
        "/doi/suppl/10.5555/a1/suppl_file/table.pdf": "investigation 10.5555/a1",
        "/toc/rivers/12/1": None,
    },
}


@pytest.mark.parametrize("name", PRESETS)
def test_a_preset_fits_its_systems_routes(name):
    verdicts = trials.try_urls(Platform(), check_rules(preset_rules(name)), list(ROUTES[name]), 200)
    found = {each.url: " ".join(filter(None, [each.action, each.item, each.title])) or None for each in verdicts}
    assert found == ROUTES[name]


def test_an_unknown_preset_is_refused():
    with pytest.raises(UserError, match="The presets are ojs, dspace"):
        preset_rules("wordpress")
