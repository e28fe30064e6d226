"""Who is calling, and whose usage of which platform they may read."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from django.http import QueryDict

from reports.building import RequestError, is_named
from reports.counter.vocabulary import WORLD_ID
from reports.models import Credential, Institution, Partner, PartnerKey, Platform
from reports.sushi import limits
from reports.usage.access import shares_world


def named(platforms: Iterable[Platform], name: str) -> list[Platform]:
    """By id, else by id, name or old name in any letter case."""
    found = [platform for platform in platforms if is_named(platform, name)]
    return [platform for platform in found if platform.key == name] or found


@dataclass
class Call:
    """One request. `admit` fills in the fields that have a default, as far as it gets."""

    release: str
    query: QueryDict
    address: str
    route_platform: Platform | None
    path_owners: Collection[int] = ()  # The platforms by whose old path or host name it came.
    credential: Credential | None = None
    platform: Platform | None = None
    customer: Institution | None = None  # None is The World.
    # In place of a credential. A partner of several platforms may have the same key on each.
    partner_keys: list[PartnerKey] = field(default_factory=list)

    def parameter(self, name: str) -> str:
        """The last value that is not empty."""
        values = filter(None, map(str.strip, reversed(self.query.getlist(name))))
        return next(values, "").replace("\0", "\ufffd")

    @cached_property
    def secrets(self) -> dict[str, str]:
        return {name: self.parameter(name) for name in ("api_key", "requestor_id")}

    @cached_property
    def holders(self) -> list[Credential]:
        """The credentials that have either secret, revoked ones too."""
        found = Credential.objects.holding(**self.secrets).select_related("institution")
        if self.route_platform:
            found = found.filter(institution__provider=self.route_platform.provider_id)
        return list(found.order_by("pk"))

    @cached_property
    def platforms(self) -> list[Platform]:
        """Those that its credential reads on this route."""
        if self.partner_keys:
            return [each.partner.platform for each in self.partner_keys]
        if self.route_platform or not self.credential:
            return [self.route_platform] if self.route_platform else []
        return list(
            Platform.objects.filter(provider=self.credential.institution.provider_id).select_related("provider")
        )

    @property
    def chosen(self) -> Platform:
        """After `admit`: the platform that it named, or where it need name none, the default or the first."""
        return self.platform or max(self.platforms, key=lambda each: each.is_default)

    @property
    def partner_key(self) -> PartnerKey | None:
        """That of the chosen platform."""
        return next((each for each in self.partner_keys if each.partner.platform == self.chosen), None)

    @property
    def partner(self) -> Partner | None:
        return key.partner if (key := self.partner_key) else None

    def named_customers(self) -> list[Institution]:
        """Several providers may have the same customer id."""
        found = Institution.objects.filter(customer_id=self.parameter("customer_id"))
        return list(found.filter(provider=self.route_platform.provider_id) if self.route_platform else found)


def admit(call: Call, required: Sequence[str] = (), *, one_platform: bool = True) -> None:
    """Raises RequestError, with the lowest code that can be told to this caller."""
    customer_id = call.parameter("customer_id")
    matches = [each for each in call.holders if not each.revoked_at and not each.unmet(**call.secrets)]
    passed = limits.check_guessing(call.address, call.secrets, [*matches, *_partner_keys(call)])
    matches = [each for each in passed if isinstance(each, Credential)]
    if keys := _meant_keys(call, [each for each in passed if isinstance(each, PartnerKey)], matches):
        _admit_partner(call, keys, required, one_platform=one_platform)
        return

    matches = _of_old_path(_of_named_platform(matches, call.parameter("platform")), call.path_owners)
    readers = _readers(matches, customer_id)
    candidates = _best_proven(list(readers) or matches)
    if len({each.institution.provider_id for each in candidates}) == 1:
        call.credential, call.customer = candidates[0], readers.get(candidates[0])
        limits.check_rate(call.credential, customer_id if readers else "")

    _require(call, required)
    if not matches:
        raise _refusal(call)
    if not call.credential and readers:
        raise RequestError(1030, "Name the platform, with the parameter platform or in the base URL")
    if call.credential:
        call.platform = _platform(call, needed=one_platform)
    if not readers:
        raise RequestError(2010, "These credentials do not read this customer_id")
    if customer_id == WORLD_ID and not any(
        shares_world(each, harvester=True) for each in ([call.platform] if call.platform else call.platforms)
    ):
        raise RequestError(2010 if call.release == "5" else 2011, "This platform does not offer global reports")


def _require(call: Call, required: Sequence[str]) -> None:
    missing = [name for name in ("customer_id", *required) if not call.parameter(name)]
    if not any(call.secrets.values()):
        missing.append("api_key or requestor_id")
    if missing:
        raise RequestError(1030, f"The request has no {' and no '.join(missing)}")


def _partner_keys(call: Call) -> list[PartnerKey]:
    found = PartnerKey.objects.active().holding(call.secrets["api_key"]).select_related("partner__platform__provider")
    return list((found.filter(partner__platform=call.route_platform) if call.route_platform else found).order_by("pk"))


def _meant_keys(call: Call, keys: list[PartnerKey], matches: list[Credential]) -> list[PartnerKey]:
    """None if the call is an institution's. Another provider's library may happen to have the same key."""
    if not keys:
        return []
    libraries = {each.institution.provider_id for each in matches if each.api_key}
    if len(libraries | {each.partner.platform.provider_id for each in keys}) == 1:
        return keys
    if libraries and call.parameter("customer_id") != WORLD_ID:
        return []
    theirs = [*(each.partner.platform for each in keys), *Platform.objects.filter(provider__in=libraries)]
    if not (platforms := named(theirs, call.parameter("platform"))):
        raise RequestError(1030, "Name the platform, with the parameter platform or in the base URL")
    return [each for each in keys if each.partner.platform in platforms]


def _admit_partner(call: Call, keys: list[PartnerKey], required: Sequence[str], *, one_platform: bool) -> None:
    """It reads The World whether or not the platform shares that with its customers."""
    call.partner_keys = keys
    limits.check_rate(keys[0], "")
    _require(call, required)
    call.platform = _platform(call, needed=one_platform)
    if call.parameter("customer_id") != WORLD_ID:
        raise RequestError(2010, f"A partner's key reads only the customer_id {WORLD_ID}")


def _of_named_platform(matches: list[Credential], name: str) -> list[Credential]:
    if len(matches) < 2 or not name:
        return matches
    platforms = Platform.objects.filter(provider__in={each.institution.provider_id for each in matches})
    providers = {platform.provider_id for platform in named(platforms, name)}
    return [each for each in matches if each.institution.provider_id in providers] or matches


def _of_old_path(matches: list[Credential], owners: Collection[int]) -> list[Credential]:
    providers = set(Platform.objects.filter(pk__in=owners).values_list("provider", flat=True))
    return [each for each in matches if each.institution.provider_id in providers] or matches


def _readers(matches: list[Credential], customer_id: str) -> dict[Credential, Institution | None]:
    """The credentials that may read this customer, each with the customer as its own provider has it."""
    if customer_id == WORLD_ID:
        return dict.fromkeys(matches)
    own = {each: each.institution for each in matches if each.institution.customer_id == customer_id}
    settled = {institution.provider_id for institution in own.values()}
    readers: dict[Credential, Institution | None] = {**own}
    for each in matches:
        if each.institution.provider_id not in settled:
            members = each.institution.members().filter(provider=each.institution.provider_id)
            # A harvester may still send the customer id of an institution that was merged into another.
            named = Institution.objects.filter(provider=each.institution.provider_id, customer_id=customer_id).first()
            while named and named != each.institution and not members.filter(pk=named.pk).exists():
                named = named.merged_into
            if named:
                readers[each] = named
    return readers


def _best_proven(credentials: list[Credential]) -> list[Credential]:
    """Libraries give many providers the same requestor id, so a credential whose key fits too says more."""
    return [each for each in credentials if each.api_key] or credentials


def _platform(call: Call, *, needed: bool) -> Platform | None:
    if not call.platforms:
        raise RequestError(1000, "This provider has no platform yet")
    found = call.platforms if len(call.platforms) == 1 else named(call.platforms, call.parameter("platform"))
    if not found and needed:
        meant = [each for each in call.platforms if each.pk in call.path_owners] or call.platforms
        found = meant if len(meant) == 1 else [each for each in meant if each.is_default]
    if len(found) != 1 and needed:
        raise RequestError(1030, f"platform must be one of {', '.join(each.key for each in call.platforms)}")
    return found[0] if len(found) == 1 else None


def _refusal(call: Call) -> RequestError:
    """Which of the secrets is at fault."""
    half_met = (each.unmet(**call.secrets) for each in call.holders if not each.revoked_at)
    faulty = {name for names in half_met for name in names}
    if missing := [name for name in sorted(faulty) if not call.secrets[name]]:
        return RequestError(1030, f"The request has no {missing[0]}")
    if not faulty:
        # Some harvesters always send a requestor id, whether the customer has one or not.
        theirs = Credential.objects.active().filter(institution__in=call.named_customers())
        if not call.secrets["api_key"] or (
            call.secrets["requestor_id"] and theirs.exclude(requestor_id_digest="").exists()
        ):
            faulty = {"requestor_id"}
    if "requestor_id" in faulty:
        return RequestError(2000, "The requestor_id is unknown, or was replaced or revoked")
    return RequestError(2020, "The api_key is unknown, or was replaced or revoked")
