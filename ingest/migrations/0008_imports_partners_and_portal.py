import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ingest", "0007_readings"),
        ("reports", "0011_imports_partners_and_portal"),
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
    ]
