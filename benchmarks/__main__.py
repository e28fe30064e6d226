"""Measures Counterweb against its targets: python -m benchmarks [NAME...]"""

import argparse
import os
import tempfile
from pathlib import Path

from benchmarks import (
    changes,
    counting,
    formats,
    geoip,
    imports,
    large_month,
    public,
    recounts,
    serving,
    slow_clients,
    uneven,
)
from benchmarks.bench import MILLION, Bench

BENCHMARKS = {
    "goaccess": counting.against_goaccess,
    "stages": counting.stages,
    "scale": counting.ten_million,
    "large-day": uneven.large_day,
    "formats": counting.other_formats,
    "catalog": counting.large_catalog,
    "geoip": geoip.city_file,
    "uneven": uneven.uneven_data,
    "day": counting.one_more_day,
    "late-event": changes.late_event,
    "hourly": changes.hourly_logs,
    "new-entries": recounts.new_entries,
    "minutes": recounts.minute_batches,
    "gaps": recounts.days_with_gaps,
    "book": recounts.large_book,
    "usage-factor": serving.usage_factor,
    "api": serving.title_report,
    "items": serving.world_items,
    "pages": serving.pages,
    "busy": serving.during_a_count,
    "slow-clients": slow_clients.slow_clients,
    "public": public.public_figures,
    "accounts": public.accounts,
    "imports": imports.switch,
    "services": large_month.on_three_services,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"by default all of: {', '.join(BENCHMARKS)}")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the generated logs and installations here")
    parser.add_argument(
        "--lines", type=int, default=MILLION, help="of geoip, late-event, hourly, imports and minutes; public's items"
    )
    parser.add_argument("--customers", type=int, default=imports.CUSTOMERS, metavar="N", help="in imports")
    parser.add_argument("--hurry", action="store_true", help="in hourly, send the middle of the month as one log")
    parser.add_argument("--millions", type=int, default=100, metavar="N", help="of lines in the month of services")
    parser.add_argument("--format", action="append", choices=formats.FORMATS, help="for `formats`: only this one")
    options = parser.parse_args()
    if unknown := set(options.names) - set(BENCHMARKS):
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["COUNTERWEB_DATA"] = folder
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
        bench = Bench(options.keep.resolve() if options.keep else Path(folder), Path(folder), options.lines)
        bench.month_lines, bench.hurry = options.millions * MILLION, options.hurry
        bench.customers = options.customers
        for name in options.names or BENCHMARKS:
            if name == "formats":
                counting.other_formats(bench, options.format)
            else:
                BENCHMARKS[name](bench)
    raise SystemExit(bench.missed > 0)


main()
