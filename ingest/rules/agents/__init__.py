"""The lists of user agents that an installation starts with. Staff edit them from then on."""

from importlib.resources import files

from ingest.models import AgentPattern


def shipped(kind: str) -> list[str]:
    robots = kind == AgentPattern.Kind.ROBOT
    source = files("counter_robots") / "data" / "robot.txt" if robots else files(__name__) / f"{kind}.txt"
    return [line for line in source.read_text(encoding="utf-8").splitlines() if line and not line.startswith("# ")]


def seed(using: str = "default") -> None:
    patterns = AgentPattern.objects.using(using)
    if not patterns.exists():
        patterns.bulk_create(
            [AgentPattern(kind=kind, pattern=entry) for kind in AgentPattern.Kind.values for entry in shipped(kind)],
            ignore_conflicts=True,
        )
