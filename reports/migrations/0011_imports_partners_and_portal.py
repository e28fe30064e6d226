import datetime

import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import reports.models.credentials
import reports.models.fields
import reports.models.portal


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0010_month_of_repository"),
    ]

    operations = [
        migrations.CreateModel(
            name="AccessEvent",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("email", models.EmailField(max_length=254)),
                ("joined", models.BooleanField()),
                ("cause", models.CharField(max_length=400)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="AccessRequest",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200, verbose_name="your name")),
                ("email", models.EmailField(max_length=254, verbose_name="e-mail address")),
                ("institution_name", models.CharField(max_length=300, verbose_name="your institution")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Brand",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(blank=True, max_length=80)),
                ("colour", models.CharField(blank=True, max_length=7)),
                ("logo", models.BinaryField(null=True)),
                ("logo_digest", models.CharField(blank=True, editable=False, max_length=16)),
                ("support_email", models.EmailField(blank=True, max_length=254, verbose_name="support e-mail address")),
                ("help_url", models.URLField(blank=True, max_length=500, verbose_name="link to help")),
                (
                    "privacy_url",
                    models.URLField(blank=True, max_length=500, verbose_name="link to your privacy notice"),
                ),
                (
                    "accessibility_url",
                    models.URLField(blank=True, max_length=500, verbose_name="link to your accessibility statement"),
                ),
            ],
        ),
        migrations.CreateModel(
            name="GeoIpFile",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("valid_from", models.DateField(default=datetime.date(1, 1, 1))),
                ("name", models.TextField()),
                ("database_type", models.TextField(help_text="As the file states it, such as GeoLite2-City.")),
                ("built_on", models.DateField(null=True)),
                ("has_subdivisions", models.BooleanField(default=False)),
                ("file", models.TextField(help_text="Its networks, as `ingest.counting.locations` keeps them.")),
            ],
            options={
                "verbose_name": "GeoIP file",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="HostName",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=253)),
                ("is_portal", models.BooleanField(default=False, help_text="Links in e-mail lead here.")),
                ("approved", models.BooleanField(default=False, help_text="By staff. Until then it is not in use.")),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Identity",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("subject", models.CharField(blank=True, max_length=1024)),
            ],
            options={
                "verbose_name_plural": "identities",
            },
        ),
        migrations.CreateModel(
            name="IdentityProvider",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "key",
                    models.CharField(
                        default=reports.models.portal.new_secret, editable=False, max_length=32, unique=True
                    ),
                ),
                ("protocol", models.CharField(choices=[("oidc", "OpenID Connect"), ("saml", "SAML")], max_length=4)),
                ("domains", reports.models.fields.ListField(blank=True, default=list, verbose_name="e-mail domains")),
                (
                    "approved",
                    models.BooleanField(default=False, help_text="By staff. Until then nobody signs in through it."),
                ),
                ("issuer", models.CharField(blank=True, max_length=1024)),
                ("client_id", models.CharField(blank=True, max_length=300)),
                ("client_secret", reports.models.fields.EncryptedField(blank=True)),
                ("trusts_email", models.BooleanField(default=False, help_text="It sends no email_verified claim.")),
                ("metadata_url", models.CharField(blank=True, max_length=1000)),
                (
                    "metadata",
                    models.JSONField(
                        blank=True, default=dict, help_text="Its URLs and certificates, for python3-saml."
                    ),
                ),
                ("certificate", models.TextField(blank=True)),
                ("private_key", reports.models.fields.EncryptedField(blank=True)),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="ImportedMonth",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("start", models.DateField()),
                (
                    "member",
                    models.TextField(
                        blank=True, help_text="How the rows of a report by institution name this customer."
                    ),
                ),
                (
                    "is_remainder",
                    models.BooleanField(
                        default=False,
                        help_text="It is not the customer's total, but what its report by institution gave no member.",
                    ),
                ),
                ("has_usage", models.BooleanField(default=False)),
                ("partial_reason", models.TextField(blank=True, help_text="The report had the exception 3040.")),
            ],
        ),
        migrations.CreateModel(
            name="ImportedReport",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("storing", "Being stored"),
                            ("stored", "Stored"),
                            ("waiting", "Waits for review"),
                            ("available", "Imported"),
                        ],
                        default="storing",
                        max_length=10,
                    ),
                ),
                ("imported_at", models.DateTimeField(auto_now_add=True)),
                ("name", models.TextField(verbose_name="file name")),
                ("file", models.TextField()),
                ("sha256", models.CharField(db_index=True, max_length=64)),
                ("size", models.BigIntegerField(default=0)),
                (
                    "number",
                    models.PositiveIntegerField(default=0, help_text="Its place among the file's reports, from 0."),
                ),
                ("part", models.TextField(blank=True, help_text="That place in words, such as: sheet TR_J1.")),
                ("position_name", models.CharField(default="row", max_length=20)),
                ("release", models.CharField(max_length=4)),
                ("report_id", models.CharField(max_length=8, verbose_name="report")),
                ("customer", models.TextField(blank=True, help_text="Its name, for lists.")),
                ("created", models.DateTimeField(blank=True, null=True)),
                ("service", models.TextField(blank=True, help_text="Who counted it: its Created_By.")),
                ("first_month", models.DateField()),
                ("last_month", models.DateField()),
                ("row_count", models.BigIntegerField(default=0)),
                (
                    "filters",
                    models.JSONField(
                        default=dict, help_text="With Metric_Type. It holds only the usage that passes them."
                    ),
                ),
                (
                    "columns",
                    models.JSONField(default=list, help_text="Those that it has, and those that its filters fix."),
                ),
                ("blanks", models.JSONField(default=list, help_text="The attributes that some of its rows lack.")),
                ("metrics", models.JSONField(default=list, help_text="Those of which it has any usage.")),
                ("notes", models.JSONField(default=list, help_text="What was said when it was imported.")),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="ImportedUsage",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("total_item_investigations", models.IntegerField(default=0)),
                ("total_item_requests", models.IntegerField(default=0)),
                ("unique_item_investigations", models.IntegerField(default=0)),
                ("unique_item_requests", models.IntegerField(default=0)),
                ("unique_title_investigations", models.IntegerField(default=0)),
                ("unique_title_requests", models.IntegerField(default=0)),
                ("limit_exceeded", models.IntegerField(default=0)),
                ("no_license", models.IntegerField(default=0)),
                ("searches_platform", models.IntegerField(default=0)),
                ("searches_automated", models.IntegerField(default=0)),
                ("searches_federated", models.IntegerField(default=0)),
                ("searches_regular", models.IntegerField(default=0)),
                ("ai_responses_generated", models.IntegerField(default=0)),
                ("total_ai_investigations", models.IntegerField(default=0)),
                ("total_ai_requests", models.IntegerField(default=0)),
                ("unique_ai_investigations", models.IntegerField(default=0)),
                ("unique_ai_requests", models.IntegerField(default=0)),
                (
                    "data_type",
                    reports.models.fields.CodeField(
                        help_text="In an Item Report, the parent's if it has one.",
                        names=(
                            "Article",
                            "Audiovisual",
                            "Book",
                            "Book_Segment",
                            "Conference",
                            "Conference_Item",
                            "Database_Aggregated",
                            "Database_AI",
                            "Database_Full",
                            "Database_Full_Item",
                            "Dataset",
                            "Image",
                            "Interactive_Resource",
                            "Journal",
                            "Multimedia",
                            "News_Item",
                            "Newspaper_or_Newsletter",
                            "Other",
                            "Patent",
                            "Platform",
                            "Reference_Item",
                            "Reference_Work",
                            "Report",
                            "Software",
                            "Sound",
                            "Standard",
                            "Thesis_or_Dissertation",
                            "Unspecified",
                            "Database",
                            "Repository_Item",
                        ),
                        null=True,
                    ),
                ),
                (
                    "item_type",
                    reports.models.fields.CodeField(
                        names=(
                            "Article",
                            "Audiovisual",
                            "Book",
                            "Book_Segment",
                            "Conference",
                            "Conference_Item",
                            "Database_Aggregated",
                            "Database_AI",
                            "Database_Full",
                            "Database_Full_Item",
                            "Dataset",
                            "Image",
                            "Interactive_Resource",
                            "Journal",
                            "Multimedia",
                            "News_Item",
                            "Newspaper_or_Newsletter",
                            "Other",
                            "Patent",
                            "Platform",
                            "Reference_Item",
                            "Reference_Work",
                            "Report",
                            "Software",
                            "Sound",
                            "Standard",
                            "Thesis_or_Dissertation",
                            "Unspecified",
                            "Database",
                            "Repository_Item",
                        ),
                        null=True,
                    ),
                ),
                ("yop", models.SmallIntegerField(null=True)),
                (
                    "access_type",
                    reports.models.fields.CodeField(names=("Controlled", "Open", "Free_To_Read"), null=True),
                ),
                (
                    "section_type",
                    reports.models.fields.CodeField(
                        names=("Article", "Book", "Chapter", "Other", "Section"), null=True
                    ),
                ),
                ("access_method", reports.models.fields.CodeField(names=("Regular", "TDM", "Agent"), null=True)),
                ("attributed", models.BooleanField(null=True)),
                ("country", models.CharField(blank=True, max_length=2)),
                ("subdivision", reports.models.fields.SubdivisionField(null=True)),
                (
                    "positions",
                    models.TextField(help_text="Each metric's row in the file, in the order of METRICS, with commas."),
                ),
            ],
            options={
                "verbose_name_plural": "imported usage",
            },
        ),
        migrations.CreateModel(
            name="LastMatching",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("state", models.JSONField(default=list)),
            ],
        ),
        migrations.CreateModel(
            name="OtherPlatform",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("name", models.CharField(max_length=200)),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Partner",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("key", models.CharField(max_length=200, verbose_name="id")),
                ("name", models.CharField(max_length=300)),
                (
                    "publishers",
                    reports.models.fields.ListField(
                        blank=True,
                        default=list,
                        help_text="Names or publisher ids. Every title with one of them is the partner's.",
                    ),
                ),
                (
                    "titles",
                    reports.models.fields.ListField(blank=True, default=list, help_text="The ids of further titles."),
                ),
                (
                    "items",
                    reports.models.fields.ListField(
                        blank=True, default=list, help_text="The ids of items that have no title."
                    ),
                ),
                ("contacts", reports.models.fields.ListField(blank=True, default=list, help_text="E-mail addresses.")),
            ],
            options={
                "ordering": ["name", "key"],
            },
        ),
        migrations.CreateModel(
            name="PartnerKey",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("api_key", reports.models.fields.EncryptedField(verbose_name="API key")),
                (
                    "api_key_digest",
                    reports.models.credentials.DigestField(db_index=True, editable=False, max_length=64),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("last_used_at", models.DateTimeField(blank=True, null=True)),
                ("revoked_at", models.DateTimeField(blank=True, null=True)),
            ],
        ),
        migrations.CreateModel(
            name="RangeProposal",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("added", reports.models.fields.ListField(blank=True, default=list)),
                ("removed", reports.models.fields.ListField(blank=True, default=list)),
                ("note", models.CharField(blank=True, max_length=500)),
                (
                    "state",
                    models.CharField(
                        choices=[("waiting", "Waiting"), ("approved", "Approved"), ("declined", "Declined")],
                        default="waiting",
                        max_length=8,
                    ),
                ),
                ("answer", models.CharField(blank=True, max_length=500)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="ReportedEntry",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("database", "Database"),
                            ("title", "Title"),
                            ("item", "Item"),
                            ("component", "Component"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "syndicated",
                    models.BooleanField(default=False, help_text="Another platform named it, with ids of its own."),
                ),
                ("digest", models.CharField(max_length=32)),
                ("name", models.TextField(blank=True)),
                ("cells", models.JSONField(help_text="By the names of tabular columns, its parent's too.")),
                (
                    "search_ids",
                    models.TextField(blank=True, help_text="Its and its parent's identifiers, each between two |."),
                ),
                ("search_authors", models.TextField(blank=True, help_text="Each between two |.")),
                ("is_matched", models.BooleanField(default=False, help_text="Whether the catalog has it.")),
            ],
            options={
                "verbose_name_plural": "reported entries",
            },
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("browser", models.CharField(db_index=True, help_text="A hash of its CSRF cookie.", max_length=64)),
                ("finished", models.BooleanField(default=False)),
                ("location", models.TextField(blank=True, help_text="Where the answer led, if it was a redirect.")),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="TrustedHost",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "host",
                    models.CharField(
                        help_text="Such as sushi.internal.example or 10.0.0.5:8080. Without a port, it stands for every port.",
                        max_length=260,
                        unique=True,
                        validators=[
                            django.core.validators.RegexValidator(
                                "\\A([\\w.-]+|\\[[0-9A-Fa-f:.]+\\])(:\\d{1,5})?\\Z", "Write only the host, as in a URL."
                            )
                        ],
                    ),
                ),
                ("reason", models.CharField(blank=True, max_length=200)),
            ],
            options={
                "ordering": ["host"],
            },
        ),
        migrations.RemoveConstraint(
            model_name="role",
            name="role_has_its_scope",
        ),
        migrations.AddField(
            model_name="export",
            name="content",
            field=models.CharField(blank=True, default="", help_text="A digest of the partner's, then.", max_length=64),
        ),
        migrations.AddField(
            model_name="holding",
            name="first_month",
            field=models.PositiveSmallIntegerField(db_default=1, default=1),
        ),
        migrations.AddField(
            model_name="institution",
            name="account_owner",
            field=models.CharField(
                blank=True, db_default="", default="", help_text="The library never sees it.", max_length=200
            ),
        ),
        migrations.AddField(
            model_name="institution",
            name="fiscal_first_month",
            field=models.PositiveSmallIntegerField(
                editable=False, help_text="The month in which its fiscal year begins. Its own users set it.", null=True
            ),
        ),
        migrations.AddField(
            model_name="institution",
            name="renewal_date",
            field=models.DateField(blank=True, null=True),
        ),
        migrations.AddField(
            model_name="institution",
            name="ringgold",
            field=models.CharField(blank=True, db_default="", default="", max_length=12, verbose_name="Ringgold id"),
        ),
        migrations.AddField(
            model_name="item",
            name="funders",
            field=reports.models.fields.ListField(
                blank=True,
                db_default="",
                default=list,
                help_text="Each a name, a ROR id, a funder DOI, or Name (ROR:029chgv08).",
            ),
        ),
        migrations.AddField(
            model_name="month",
            name="has_imports",
            field=models.BooleanField(db_default=False, default=False, editable=False),
        ),
        migrations.AddField(
            model_name="month",
            name="imports_revision",
            field=models.IntegerField(
                db_default=0,
                default=0,
                editable=False,
                help_text="It rises whenever its imported figures may have changed.",
            ),
        ),
        migrations.AddField(
            model_name="platform",
            name="is_default",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="It answers the calls that name none of its provider's platforms.",
            ),
        ),
        migrations.AddField(
            model_name="platform",
            name="old_names",
            field=reports.models.fields.ListField(
                blank=True,
                db_default="",
                default=list,
                help_text="Further values of the parameter platform that mean this one.",
            ),
        ),
        migrations.AddField(
            model_name="platform",
            name="old_paths",
            field=reports.models.fields.ListField(
                blank=True, db_default="", default=list, help_text="Further paths under which the COUNTER API answers."
            ),
        ),
        migrations.AddField(
            model_name="platform",
            name="switch_complete",
            field=models.BooleanField(
                db_default=False,
                default=False,
                editable=False,
                help_text="No more of the old service's reports will come.",
            ),
        ),
        migrations.AddField(
            model_name="title",
            name="authors",
            field=reports.models.fields.ListField(
                blank=True, db_default="", default=list, help_text="Of a book, written as an item's are."
            ),
        ),
        migrations.AddField(
            model_name="title",
            name="funders",
            field=reports.models.fields.ListField(
                blank=True,
                db_default="",
                default=list,
                help_text="Each a name, a ROR id, a funder DOI, or Name (ROR:029chgv08).",
            ),
        ),
        migrations.AddField(
            model_name="usage",
            name="subdivision",
            field=reports.models.fields.SubdivisionField(help_text="It lies in `country`.", null=True),
        ),
        migrations.AlterField(
            model_name="apiservice",
            name="request_limits",
            field=models.BooleanField(
                default=True,
                help_text="Whether the public page and /status name a limit. COUNTERWEB_SUSHI_REQUESTS_PER_MINUTE sets it.",
            ),
        ),
        migrations.AlterField(
            model_name="holding",
            name="year",
            field=models.PositiveSmallIntegerField(help_text="The calendar year in which its twelve months end."),
        ),
        migrations.AlterField(
            model_name="invitation",
            name="kind",
            field=models.CharField(
                blank=True,
                choices=[
                    ("publisher", "Publisher"),
                    ("librarian", "Librarian"),
                    ("manager", "Consortium manager"),
                    ("analyst", "Analyst"),
                    ("partner", "Partner"),
                ],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="role",
            name="kind",
            field=models.CharField(
                choices=[
                    ("publisher", "Publisher"),
                    ("librarian", "Librarian"),
                    ("manager", "Consortium manager"),
                    ("analyst", "Analyst"),
                    ("partner", "Partner"),
                ],
                max_length=16,
            ),
        ),
        migrations.AlterField(
            model_name="usertoken",
            name="scope",
            field=models.CharField(
                choices=[("read", "Read only"), ("write", "Read, and send logs, events and set-up files")],
                default="read",
                max_length=12,
            ),
        ),
        migrations.AddIndex(
            model_name="item",
            index=models.Index(django.db.models.functions.text.Lower("doi"), name="item_doi"),
        ),
        migrations.AddIndex(
            model_name="title",
            index=models.Index(django.db.models.functions.text.Lower("doi"), name="title_doi"),
        ),
        migrations.AddIndex(
            model_name="usage",
            index=models.Index(
                condition=models.Q(("audience", None), ("item__isnull", False)),
                fields=["version", "level", "audience", "item"],
                name="usage_of_item",
            ),
        ),
        migrations.AddField(
            model_name="accessevent",
            name="institution",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="access_events", to="reports.institution"
            ),
        ),
        migrations.AddField(
            model_name="accessrequest",
            name="provider",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="access_requests", to="reports.provider"
            ),
        ),
        migrations.AddField(
            model_name="brand",
            name="provider",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="brand", to="reports.provider"
            ),
        ),
        migrations.AddField(
            model_name="geoipfile",
            name="platform",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="geoip_files", to="reports.platform"
            ),
        ),
        migrations.AddField(
            model_name="hostname",
            name="provider",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="host_names", to="reports.provider"
            ),
        ),
        migrations.AddField(
            model_name="identity",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="identities", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="identityprovider",
            name="institution",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="identity_providers",
                to="reports.institution",
            ),
        ),
        migrations.AddField(
            model_name="identityprovider",
            name="provider",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="identity_providers", to="reports.provider"
            ),
        ),
        migrations.AddField(
            model_name="identity",
            name="identity_provider",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="identities", to="reports.identityprovider"
            ),
        ),
        migrations.AddField(
            model_name="importedmonth",
            name="audience",
            field=models.ForeignKey(
                help_text="Null is The World.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="imported_months",
                to="reports.institution",
            ),
        ),
        migrations.AddField(
            model_name="importedmonth",
            name="month",
            field=models.ForeignKey(
                help_text="Null for another platform's usage.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="imports",
                to="reports.month",
            ),
        ),
        migrations.AddField(
            model_name="importedreport",
            name="platform",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="imports", to="reports.platform"
            ),
        ),
        migrations.AddField(
            model_name="importedreport",
            name="user",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="importedmonth",
            name="report",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="months", to="reports.importedreport"
            ),
        ),
        migrations.AddField(
            model_name="importedusage",
            name="imported_month",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="reports.importedmonth",
            ),
        ),
        migrations.AddField(
            model_name="lastmatching",
            name="platform",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.CASCADE, related_name="+", to="reports.platform"
            ),
        ),
        migrations.AddField(
            model_name="otherplatform",
            name="platform",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="other_platforms", to="reports.platform"
            ),
        ),
        migrations.AddField(
            model_name="importedreport",
            name="other_platform",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="imports",
                to="reports.otherplatform",
            ),
        ),
        migrations.AddField(
            model_name="partner",
            name="platform",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, related_name="partners", to="reports.platform"
            ),
        ),
        migrations.AddField(
            model_name="export",
            name="partner",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="reports.partner",
            ),
        ),
        migrations.AddField(
            model_name="invitation",
            name="partner",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="invitations",
                to="reports.partner",
            ),
        ),
        migrations.AddField(
            model_name="role",
            name="partner",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="roles",
                to="reports.partner",
            ),
        ),
        migrations.AddField(
            model_name="savedreport",
            name="partner",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="saved_reports",
                to="reports.partner",
            ),
        ),
        migrations.AddConstraint(
            model_name="role",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(
                        ("institution", None),
                        ("kind__in", ["publisher", "analyst"]),
                        ("partner", None),
                        ("provider__isnull", False),
                    ),
                    models.Q(
                        ("institution__isnull", False),
                        ("kind__in", ["librarian", "manager"]),
                        ("partner", None),
                        ("provider", None),
                    ),
                    models.Q(
                        ("institution", None), ("kind", "partner"), ("partner__isnull", False), ("provider", None)
                    ),
                    _connector="OR",
                ),
                name="role_has_its_scope",
                violation_error_message="A publisher or analyst has a provider, a librarian or manager an institution, and a partner's person that partner.",
            ),
        ),
        migrations.AddConstraint(
            model_name="role",
            constraint=models.UniqueConstraint(fields=("user", "partner"), name="one_role_a_partner"),
        ),
        migrations.AddField(
            model_name="partnerkey",
            name="partner",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="keys", to="reports.partner"
            ),
        ),
        migrations.AddField(
            model_name="rangeproposal",
            name="institution",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="range_proposals", to="reports.institution"
            ),
        ),
        migrations.AddField(
            model_name="rangeproposal",
            name="user",
            field=models.ForeignKey(
                null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="reportedentry",
            name="database",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="reports.database",
            ),
        ),
        migrations.AddField(
            model_name="reportedentry",
            name="item",
            field=models.ForeignKey(
                blank=True, null=True, on_delete=django.db.models.deletion.SET_NULL, related_name="+", to="reports.item"
            ),
        ),
        migrations.AddField(
            model_name="reportedentry",
            name="platform",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="reported_entries",
                to="reports.platform",
            ),
        ),
        migrations.AddField(
            model_name="reportedentry",
            name="title",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="reports.title",
            ),
        ),
        migrations.AddField(
            model_name="importedusage",
            name="reported",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="reports.reportedentry",
            ),
        ),
        migrations.AddField(
            model_name="importedusage",
            name="reported_component",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="reports.reportedentry",
            ),
        ),
        migrations.AddConstraint(
            model_name="accessrequest",
            constraint=models.UniqueConstraint(fields=("provider", "email"), name="one_access_request"),
        ),
        migrations.AddConstraint(
            model_name="hostname",
            constraint=models.UniqueConstraint(fields=("provider", "name"), name="one_claim_a_host_name"),
        ),
        migrations.AddConstraint(
            model_name="hostname",
            constraint=models.UniqueConstraint(
                condition=models.Q(("approved", True)), fields=("name",), name="one_provider_a_host_name"
            ),
        ),
        migrations.AddConstraint(
            model_name="identity",
            constraint=models.UniqueConstraint(fields=("identity_provider", "user"), name="one_identity_a_provider"),
        ),
        migrations.AddIndex(
            model_name="importedmonth",
            index=models.Index(fields=["audience", "start"], name="imported_month_lookup"),
        ),
        migrations.AddConstraint(
            model_name="otherplatform",
            constraint=models.UniqueConstraint(fields=("platform", "name"), name="one_other_platform"),
        ),
        migrations.AddConstraint(
            model_name="partner",
            constraint=models.UniqueConstraint(fields=("platform", "key"), name="one_partner_id"),
        ),
        migrations.AddConstraint(
            model_name="reportedentry",
            constraint=models.UniqueConstraint(fields=("platform", "digest"), name="one_reported_entry"),
        ),
        migrations.AddIndex(
            model_name="importedusage",
            index=models.Index(fields=["imported_month", "reported"], name="imported_usage_lookup"),
        ),
    ]
