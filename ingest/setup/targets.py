"""Decides which platform a load is for, and whether it may touch that one."""

from ingest.rules.presets import PRESETS
from ingest.rules.presets.copies import outdated_presets, with_preset
from ingest.rules.url_rules import MOST_RULES
from ingest.setup.records import SetupFile, Values
from reports.core.errors import UserError, shown
from reports.models import Platform, Provider

# A platform.toml states all of these, so one that it leaves out takes its default.
_WITH_DEFAULTS = (
    "timezone", "ai_metrics", "access_type", "unknown_items", "grace_days", "excluded_ips", "trusted_proxies",
    "tdm_ips", "tdm_users",
)  # fmt: skip


def platform_of(stated: Values, key: str | None, only: Provider | None) -> Platform:
    """The platform that these settings are for, which is unsaved if it is new. `only` bars every other provider."""
    if key and key != stated["id"]:
        raise UserError(f"it is for the platform {shown(stated['id'])}, not for {shown(key)}")
    named = stated.get("provider")
    if only and named and named.casefold() != only.name.casefold():
        raise UserError(f"it names the provider {shown(named)}, but you are setting up {only.name}")
    platform = Platform.objects.select_related("provider").filter(key__iexact=stated["id"]).first()
    if platform is None:
        if missing := [
            name for name in ("name", "provider") if name not in stated and not (name == "provider" and only)
        ]:
            raise UserError(f"a new platform needs a {missing[0]}")
        provider = only or Provider.objects.filter(name__iexact=named).first() or Provider(name=stated["provider"])
        return Platform(key=stated["id"], provider=provider)
    if (only and platform.provider != only) or (named and named.casefold() != platform.provider.name.casefold()):
        raise UserError(f"the platform id {shown(stated['id'])} belongs to another provider. Choose another id")
    if platform.key != stated["id"]:
        raise UserError(f"the id differs only in letter case from the platform {shown(platform.key)}")
    return platform


def with_defaults(stated: Values, platform: Platform, file: SetupFile) -> Values:
    # A file that only names a preset is not meant to describe the platform.
    described = () if set(stated) == {"id", "url_preset"} else _WITH_DEFAULTS
    stated = _with_presets(stated, platform, file)
    defaults = {name: getattr(Platform(), name) for name in described if name not in stated}
    for name, value in defaults.items():
        if getattr(platform, name) != value:
            file.warn("", f"it leaves out {name}, which goes back to its default")
    if platform.url_rules and "url_rules" not in stated:
        file.warn("", "it has no URL rules, so the stored ones stay. To remove them, write url_rules = []")
    return defaults | stated


def _with_presets(stated: Values, platform: Platform, file: SetupFile) -> Values:
    """Presets join the file's own rules, or the stored ones if it has none."""
    stated = dict(stated)
    for name in stated.pop("url_preset", ()):
        stated["url_rules"] = with_preset(stated.get("url_rules", platform.url_rules), name)
        file.notes += PRESETS[name].advice()
    rules = stated.get("url_rules", platform.url_rules)
    if len(rules) > MOST_RULES:
        file.refuse("", f"with its presets, the platform would have more than {MOST_RULES} URL rules")
    for name in outdated_presets(rules):
        file.warn(
            "", f'the preset for {PRESETS[name].label} was corrected. To take its rules, add url_preset = "{name}"'
        )
    return stated


def own_platform(provider: Provider, key: str | None) -> Platform:
    platform = provider.platforms.filter(key=key).first()
    if platform is None:
        raise UserError("These files need a platform. Add a platform.toml to them, or set the platform up first.")
    return platform
