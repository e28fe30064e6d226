import uuid

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import reports.models.fields


class Migration(migrations.Migration):
    dependencies = [
        ("ingest", "0007_readings"),
        ("reports", "0011_imports_partners_and_portal"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.AddField(
            model_name="setupupload",
            name="via",
            field=models.CharField(
                choices=[
                    ("page", "on a page"),
                    ("admin", "in the admin"),
                    ("command", "by a command"),
                    ("api", "through the API"),
                ],
                default="page",
                max_length=8,
            ),
        ),
        migrations.AlterField(
            model_name="finding",
            name="kind",
            field=models.CharField(
                choices=[
                    ("unknown_item", "Unknown Item"),
                    ("unknown_title", "Unknown Title"),
                    ("unknown_database", "Unknown Database"),
                    ("unknown_customer", "Unknown Customer"),
                    ("network", "Network without an institution"),
                    ("unmatched_url", "URL shape that no rule matches"),
                    ("robot", "Robot pattern"),
                    ("bulk_tool", "Bulk Tool"),
                    ("ai_agent", "AI agent"),
                    ("ai_crawler", "AI crawler"),
                    ("service_responses", "AI_Responses_Generated"),
                    ("service_chunks", "Total_AI_Investigations"),
                    ("service_full_chunks", "Total_AI_Requests"),
                    ("service_items", "Unique_AI_Investigations"),
                    ("service_full_items", "Unique_AI_Requests"),
                    ("service_lines", "Counted lines"),
                ],
                max_length=20,
            ),
        ),
        migrations.AlterField(
            model_name="finding",
            name="title",
            field=models.ForeignKey(
                help_text="For the kinds about AI.",
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="reports.title",
            ),
        ),
        migrations.CreateModel(
            name="ColumnMapping",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("kind", models.CharField(max_length=20)),
                ("name", models.TextField(help_text="The file for which it was made.")),
                (
                    "columns",
                    models.JSONField(help_text="Pairs of a heading and our column, which is blank if it is not read."),
                ),
                (
                    "data_type",
                    models.CharField(blank=True, help_text="Of every row, if no column has it.", max_length=30),
                ),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "provider",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="column_mappings",
                        to="reports.provider",
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="HarvestRun",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("url", models.TextField(blank=True, verbose_name="base URL")),
                ("release", models.CharField(choices=[("5.1", "5.1"), ("5", "5")], default="5.1", max_length=3)),
                ("platform_value", models.CharField(blank=True, max_length=200)),
                ("customer_id", models.CharField(blank=True, max_length=200)),
                ("api_key", reports.models.fields.EncryptedField(blank=True, verbose_name="API key")),
                ("requestor_id", reports.models.fields.EncryptedField(blank=True)),
                ("first_month", models.DateField()),
                ("last_month", models.DateField()),
                ("again", models.BooleanField(default=False, help_text="It also fetches what is imported already.")),
                (
                    "by_operator",
                    models.BooleanField(default=False, help_text="A command named the URL, so its host is trusted."),
                ),
                ("started_at", models.DateTimeField(auto_now_add=True)),
                ("ended_at", models.DateTimeField(blank=True, null=True)),
                ("is_planned", models.BooleanField(default=False)),
                (
                    "had",
                    models.PositiveIntegerField(
                        default=0, help_text="The months of reports that it had no need to fetch."
                    ),
                ),
                ("learned", models.JSONField(default=dict, help_text="What it has found out about the service.")),
                ("paused_until", models.DateTimeField(blank=True, null=True)),
                ("problem", models.TextField(blank=True, help_text="Why it ended before its work was done.")),
                ("notes", models.JSONField(default=list)),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="reports.job",
                    ),
                ),
                (
                    "other_platform",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="harvest_runs",
                        to="reports.otherplatform",
                    ),
                ),
                (
                    "platform",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="harvest_runs", to="reports.platform"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="ReportUpload",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("names", models.TextField()),
                ("customer_id", models.TextField(blank=True, help_text="Blank: each header's.")),
                ("syndicated", models.TextField(blank=True, help_text="The other platform that the reports are of.")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("checking", "Being checked"),
                            ("previewed", "Not imported yet"),
                            ("importing", "Being imported"),
                            ("done", "Done"),
                        ],
                        default="checking",
                        max_length=10,
                    ),
                ),
                ("notes", models.JSONField(blank=True, default=list, help_text="Sentences about the whole of it.")),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "job",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="reports.job",
                    ),
                ),
                (
                    "platform",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="report_uploads",
                        to="reports.platform",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-id"],
            },
        ),
        migrations.CreateModel(
            name="Schedule",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("url", models.TextField(blank=True, verbose_name="base URL")),
                ("release", models.CharField(choices=[("5.1", "5.1"), ("5", "5")], default="5.1", max_length=3)),
                ("platform_value", models.CharField(blank=True, max_length=200)),
                ("customer_id", models.CharField(blank=True, max_length=200)),
                ("api_key", reports.models.fields.EncryptedField(blank=True, verbose_name="API key")),
                ("requestor_id", reports.models.fields.EncryptedField(blank=True)),
                ("first_month", models.DateField()),
                ("last_month", models.DateField(blank=True, null=True)),
                ("due_days", models.PositiveSmallIntegerField(default=28)),
                (
                    "told",
                    models.JSONField(
                        default=list, help_text="The late months and the failure that publishers were told of."
                    ),
                ),
                (
                    "other_platform",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="schedule", to="reports.otherplatform"
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="SentFile",
            fields=[
                ("id", models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False)),
                ("name", models.TextField()),
                ("size", models.BigIntegerField()),
                (
                    "fingerprint",
                    models.CharField(
                        help_text="Tells the same file from another of its name and size.", max_length=100
                    ),
                ),
                ("received", models.BigIntegerField(default=0)),
                ("chunks", models.JSONField(default=list, help_text="Their names in the storage, in order.")),
                ("touched_at", models.DateTimeField(auto_now=True)),
                (
                    "platform",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sent_report_files",
                        to="reports.platform",
                    ),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="sent",
                        to="ingest.reportupload",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Switch",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "month",
                    models.DateField(
                        blank=True, help_text="The first whose figures libraries get from our count.", null=True
                    ),
                ),
                ("told_counter_on", models.DateField(blank=True, null=True)),
                (
                    "platform",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE, related_name="switch", to="reports.platform"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="HarvestPart",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("position", models.PositiveIntegerField(help_text="Parts are asked for in this order.")),
                ("customer_id", models.CharField(max_length=200)),
                ("report_id", models.CharField(max_length=2)),
                ("ai", models.BooleanField(default=False, help_text="AI usage comes only when it is asked for.")),
                ("first_month", models.DateField()),
                ("last_month", models.DateField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("imported", "Imported"),
                            ("unavailable", "Not available"),
                            ("not_offered", "Not offered"),
                            ("no_credential", "No credential"),
                            ("failed", "Failed"),
                        ],
                        default="waiting",
                        max_length=13,
                    ),
                ),
                (
                    "credential",
                    models.PositiveSmallIntegerField(default=0, help_text="How many of the customer's were refused."),
                ),
                (
                    "left_out",
                    reports.models.fields.ListField(
                        blank=True, default=list, help_text="The attributes that it no longer asks for."
                    ),
                ),
                (
                    "waits",
                    models.PositiveSmallIntegerField(default=0, help_text="How often the service has put it off."),
                ),
                ("faults", models.PositiveSmallIntegerField(default=0)),
                ("next_try", models.DateTimeField(blank=True, null=True)),
                ("message", models.TextField(blank=True)),
                (
                    "imported",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="reports.importedreport",
                    ),
                ),
                (
                    "harvest",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="parts", to="ingest.harvestrun"
                    ),
                ),
            ],
            options={
                "ordering": ["position", "first_month", "id"],
                "indexes": [models.Index(fields=["harvest", "state", "position"], name="next_harvest_part")],
            },
        ),
        migrations.CreateModel(
            name="FileOutcome",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "number",
                    models.PositiveIntegerField(
                        help_text="Its place among the upload's files, once they are unpacked."
                    ),
                ),
                ("name", models.TextField()),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("refused", "Refused"),
                            ("no_month", "No month to import"),
                            ("ready", "Ready"),
                            ("imported", "Imported"),
                            ("unchanged", "Imported before"),
                            ("withdrawn", "Withdrawn"),
                        ],
                        max_length=10,
                    ),
                ),
                ("contents", models.JSONField(default=list, help_text="A line for each of its reports.")),
                ("findings", models.JSONField(default=list, help_text="Its warnings, or why it was refused.")),
                ("has_findings", models.BooleanField(default=False)),
                (
                    "reports",
                    models.ManyToManyField(blank=True, related_name="file_outcomes", to="reports.importedreport"),
                ),
                (
                    "upload",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="outcomes", to="ingest.reportupload"
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
                "constraints": [models.UniqueConstraint(fields=("upload", "number"), name="one_file_outcome")],
            },
        ),
    ]
