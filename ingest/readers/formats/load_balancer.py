"""AWS Classic and Application Load Balancers. The second start each line with the type of the connection.

[type] time balancer client:port target:port 3 durations status target-status received sent "request" "user agent"
"""

import re

from ingest.readers import sql
from ingest.readers.formats.web import WebFields
from ingest.readers.layout import Check, Format, Layout, Sample

_SHAPE = re.compile(r'(?:[a-z0-9]+ )?\d{4}-\d\d-\d\dT[\d:.]+Z (?:[^ "]+ ){10}"')


class LoadBalancer(Format):
    names = ("elb", "alb")
    label = "AWS Classic or Application Load Balancer"

    def score(self, sample: Sample) -> int:
        return sample.matching(_SHAPE)

    def layout(self, sample: Sample) -> Layout:
        steps = [
            {"piece": f"""string_split({sql.hex_escapes("text")}, '"')"""},
            {"word": "string_split(piece[1], ' ')", "request": sql.escapes_as_percent("piece[2]")},
            {"client": sql.without_port("word[-10]")},
        ]
        web = WebFields(
            {
                "time_iso8601": "word[-12]",
                "remote_addr": "client",
                "status": "word[-5]",
                "bytes_sent": "word[-2]",
                "request": "request",
                "http_user_agent": f"({sql.unescaped('piece[4]')})",
            }
        )
        misfit = "len(word) NOT IN (12, 13) OR len(piece) % 2 = 0 OR (len(piece) > 3 AND piece[3] <> ' ')"
        checks = [Check(misfit, "malformed", "It does not have a load balancer's fields.")]
        return web.layout(self.name, steps, checks, sql.iso_time("word[-12]"), ["time_iso8601"])
