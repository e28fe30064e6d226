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
