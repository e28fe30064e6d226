"""Draws counterweb/static/counterweb/world.svg from Natural Earth's public-domain borders.

    npm pack world-atlas@2.0.2 && tar xzf world-atlas-2.0.2.tgz
    python tools/world_map.py package

Each code of ISO 3166-1 becomes the id of a shape, or of a dot where the shape would be too small to see.
"""

import json
import math
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from pathlib import Path

import pycountry

Point = tuple[float, float]
Ring = list[Point]

TARGET = Path(__file__).parent.parent / "counterweb/static/counterweb/world.svg"
WIDTH, HEIGHT = 2000, 900  # As the viewBox in templates/components/world_map.html.
SMALLEST_SHAPE = 45  # In square units of the viewBox.

# ISO 3166 assigns these areas otherwise than Natural Earth does.
BY_NAME = {"Somaliland": "SO", "N. Cyprus": "CY"}
# West, south, east and north of the parts that have another code than the rest of their country.
PARTS = {("FR", "GF"): (-56, 1, -50, 7), ("NO", "SJ"): (5, 75, 35, 82), ("RU", "UA"): (32, 44, 37, 47)}
# Longitude and latitude of the territories that Natural Earth merges with another.
DOTS = {
    "BQ": (-68.3, 12.2), "BV": (3.4, -54.4), "CC": (96.9, -12.2), "CX": (105.6, -10.5), "GP": (-61.6, 16.2),
    "MQ": (-61.0, 14.6), "RE": (55.5, -21.1), "TK": (-171.8, -9.2), "YT": (45.2, -12.8),
    "AQ": (0.0, -59.0),  # The map ends above it.
}  # fmt: skip


def rings(path: Path) -> Iterator[tuple[str, Ring]]:
    """Each outline and hole in a TopoJSON file, with its country's code, which is empty where ISO has none."""
    topology = json.loads(path.read_text())
    (x_scale, y_scale), (west, south) = topology["transform"]["scale"], topology["transform"]["translate"]
    steps = (accumulate(arc, lambda at, by: (at[0] + by[0], at[1] + by[1])) for arc in topology["arcs"])
    arcs = [[(west + x * x_scale, south + y * y_scale) for x, y in arc] for arc in steps]
    for shape in topology["objects"]["countries"]["geometries"]:
        country = pycountry.countries.get(numeric=shape.get("id", ""))
        code = country.alpha_2 if country else BY_NAME.get(shape["properties"]["name"], "")
        for polygon in shape["arcs"] if shape["type"] == "MultiPolygon" else [shape["arcs"]]:
            for numbers in polygon:
                ring = unbroken([point for n in numbers for point in (arcs[n] if n >= 0 else arcs[~n][::-1])])
                x, y = middle(ring)
                inside = (to for (of, to), (w, s, e, n) in PARTS.items() if of == code and w < x < e and s < y < n)
                yield next(inside, code), ring


def unbroken(ring: Ring) -> Ring:
    """Russia and Fiji cross the 180th meridian, and are kept whole in the east."""
    if any(abs(a[0] - b[0]) > 180 for a, b in pairwise(ring)) or (ring[0][0] < -177 and ring[0][1] > 70):
        return [(x % 360, y) for x, y in ring]
    return ring


def middle(ring: Ring) -> Point:
    return sum(x for x, _ in ring) / len(ring), sum(y for _, y in ring) / len(ring)


def area(ring: Ring) -> float:
    return abs(sum(a[0] * b[1] - b[0] * a[1] for a, b in pairwise(ring))) / 2


def project(point: Point) -> Point:
    """The Equal Earth projection (Šavrič, Patterson and Jenny, 2018), centred on 5° east."""
    a1, a2, a3, a4 = 1.340264, -0.081106, 0.000893, 0.003796
    t = math.asin(math.sqrt(3) / 2 * math.sin(math.radians(point[1])))
    slope = 9 * a4 * t**8 + 7 * a3 * t**6 + 3 * a2 * t**2 + a1
    x = 2 * math.sqrt(3) * math.radians(point[0] - 5) * math.cos(t) / (3 * slope)
    y = a4 * t**9 + a3 * t**7 + a2 * t**3 + a1 * t
    return round(WIDTH / 2 + 365 * x), round(485 - 365 * y)


def outline(ring: Ring) -> str:
    steps = [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(ring) if a != b]
    return f"M{ring[0][0]} {ring[0][1]}l{' '.join(f'{x} {y}' for x, y in steps[:-1])}z".replace(" -", "-")


def draw(folder: Path) -> str:
    shapes, detailed = defaultdict(list), defaultdict(list)
    for code, ring in rings(folder / "countries-110m.json"):
        if code != "AQ":
            shapes[code].append([project(point) for point in ring])
    for code, ring in rings(folder / "countries-10m.json"):
        detailed[code].append(ring)
    visible = {code for code, parts in shapes.items() if code and max(map(area, parts)) >= SMALLEST_SHAPE}
    lines = [f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}">']
    lines += ["<!-- Made with Natural Earth (public domain) by tools/world_map.py -->", '<g id="land">']
    for code, parts in sorted(shapes.items()):
        name = f' id="{code}"' if code in visible else ""
        lines.append(f'<path{name} d="{"".join(map(outline, parts))}"/>')
    lines.append("</g>")
    for code in sorted({country.alpha_2 for country in pycountry.countries} - visible):
        x, y = project(DOTS.get(code) or middle(max(detailed[code], key=area)))
        lines.append(f'<circle id="{code}" cx="{x}" cy="{y}" r="8"/>')
    return "\n".join([*lines, "</svg>", ""])


if __name__ == "__main__":
    TARGET.write_text(draw(Path(sys.argv[1])))
