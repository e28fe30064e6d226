"""The formats that are known by name or by their look."""

from ingest.readers.formats.access import AccessLog
from ingest.readers.formats.events_json import JsonEvents
from ingest.readers.formats.events_table import TableEvents
from ingest.readers.formats.imperva import Imperva
from ingest.readers.formats.json_servers import JSON_SERVERS
from ingest.readers.formats.load_balancer import LoadBalancer
from ingest.readers.formats.make_data_count import MakeDataCount
from ingest.readers.formats.ojs import Ojs, OldOjs
from ingest.readers.formats.text_servers import TEXT_SERVERS
from ingest.readers.formats.w3c import W3C, CloudFrontJson
from ingest.readers.formats.web_json import NginxJson
from ingest.readers.layout import Format

# Of two that fit about as well, the earlier wins.
FORMATS: tuple[Format, ...] = (
    *TEXT_SERVERS,
    Imperva(),
    AccessLog(),
    LoadBalancer(),
    TableEvents(),
    MakeDataCount(),
    W3C(),
    CloudFrontJson(),
    *JSON_SERVERS,
    NginxJson(),
    Ojs(),
    OldOjs(),
    JsonEvents(),
)
