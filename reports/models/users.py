from typing import Any, ClassVar

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.models import PermissionsMixin
from django.db import models
from django.db.models import Q, QuerySet

from reports.models.institutions import Institution
from reports.models.partners import Partner
from reports.models.platforms import Platform, Provider


class UserManager(BaseUserManager["User"]):
    def create_user(self, email: str, password: str | None = None, **fields: Any) -> "User":
        user = self.model(email=email, **fields)
        user.set_password(password)
        user.save()
        return user

    def create_superuser(self, email: str, password: str | None = None, **fields: Any) -> "User":
        return self.create_user(email, password, is_staff=True, is_superuser=True, **fields)


class User(AbstractBaseUser, PermissionsMixin):
    """A person who signs in. Staff run the installation; everyone else sees what their roles allow."""

    email = models.EmailField("e-mail address", unique=True)
    name = models.CharField(max_length=200, blank=True)
    is_staff = models.BooleanField("staff", default=False)
    is_active = models.BooleanField("active", default=True)
    date_joined = models.DateTimeField(auto_now_add=True)
    month_alerts = models.BooleanField("E-mail me when a new month is published", default=True)
    restatement_alerts = models.BooleanField("E-mail me when my institution's figures are restated", default=True)

    objects: ClassVar[UserManager] = UserManager()
    USERNAME_FIELD = EMAIL_FIELD = "email"

    def __str__(self) -> str:
        return self.name or self.email

    def save(self, *args: Any, **options: Any) -> None:
        self.email = self.email.lower()  # Sign-in and invitations look for it in lower case.
        super().save(*args, **options)

    def managed_providers(self) -> QuerySet[Provider]:
        """The providers for which they act as publisher."""
        providers, roles = Provider.objects.all(), self.roles.publishers()
        return providers if self.is_staff else providers.filter(pk__in=roles.values("provider"))

    def managed_platforms(self) -> QuerySet[Platform]:
        return Platform.objects.filter(provider__in=self.managed_providers())

    def manages(self, platform: Platform) -> bool:
        return self.managed_providers().filter(pk=platform.provider_id).exists()

    def analysed_providers(self) -> QuerySet[Provider]:
        """The providers whose usage they may all read, as publisher or as analyst."""
        providers = Provider.objects.all()
        return providers if self.is_staff else providers.filter(pk__in=self.roles.values("provider"))

    def analysed_platforms(self) -> QuerySet[Platform]:
        return Platform.objects.filter(provider__in=self.analysed_providers())

    def analyses(self, platform: Platform) -> bool:
        return self.analysed_providers().filter(pk=platform.provider_id).exists()

    def own_partners(self) -> QuerySet[Partner]:
        return Partner.objects.filter(pk__in=self.roles.values("partner"))

    def own_institutions(self) -> QuerySet[Institution]:
        """Those at which they are librarian or manager. Only these show their costs."""
        return Institution.objects.filter(pk__in=self.roles.values("institution"))

    def readable_institutions(self, *, as_analyst: bool = True) -> QuerySet[Institution]:
        """Those whose usage they may read: their own, their consortium's members, and their provider's."""
        consortia = Institution.objects.filter(roles__user=self, roles__kind=Role.Kind.MANAGER)
        providers = self.analysed_providers() if as_analyst else self.managed_providers()
        readable = Q(pk__in=self.roles.values("institution")) | Q(provider__in=providers)
        for consortium in consortia:
            readable |= Q(pk__in=consortium.members())
        return Institution.objects.filter(readable)

    def reads_members(self, institution: Institution, *, as_analyst: bool = True) -> bool:
        """False for a librarian at a consortium, who reads only its total. True where there are no members."""
        providers = self.analysed_providers() if as_analyst else self.managed_providers()
        if not institution.member_links.exists() or institution.provider in providers:
            return True
        consortia = Institution.objects.filter(roles__user=self, roles__kind=Role.Kind.MANAGER)
        return any(each == institution or institution in each.members() for each in consortia)


class RoleQuerySet(QuerySet["Role"]):
    def publishers(self) -> "RoleQuerySet":
        return self.filter(kind=Role.Kind.PUBLISHER)


class Role(models.Model):
    class Kind(models.TextChoices):
        PUBLISHER = "publisher"
        LIBRARIAN = "librarian"
        MANAGER = "manager", "Consortium manager"
        ANALYST = "analyst"
        PARTNER = "partner"

    user = models.ForeignKey(User, models.CASCADE, related_name="roles")
    kind = models.CharField(max_length=16, choices=Kind)
    provider = models.ForeignKey(Provider, models.CASCADE, null=True, blank=True, related_name="roles")
    institution = models.ForeignKey(Institution, models.CASCADE, null=True, blank=True, related_name="roles")
    partner = models.ForeignKey(Partner, models.CASCADE, null=True, blank=True, related_name="roles")

    objects = RoleQuerySet.as_manager()

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(kind__in=["publisher", "analyst"], provider__isnull=False, institution=None, partner=None)
                | Q(kind__in=["librarian", "manager"], provider=None, institution__isnull=False, partner=None)
                | Q(kind="partner", provider=None, institution=None, partner__isnull=False),
                name="role_has_its_scope",
                violation_error_message="A publisher or analyst has a provider, a librarian or manager an "
                "institution, and a partner's person that partner.",
            ),
            models.UniqueConstraint(fields=["user", "provider"], name="one_role_a_provider"),
            models.UniqueConstraint(fields=["user", "institution"], name="one_role_an_institution"),
            models.UniqueConstraint(fields=["user", "partner"], name="one_role_a_partner"),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} at {self.place}"

    @property
    def place(self) -> Provider | Institution | Partner | None:
        return self.provider or self.institution or self.partner
