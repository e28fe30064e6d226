import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("ingest", "0006_changes_and_reviews"),
    ]

    operations = [
        migrations.CreateModel(
            name="Reading",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("fields", models.JSONField(help_text="Its format, and the fields that were found and ignored.")),
                ("lines", models.JSONField(help_text="The first few, split into fields. Retention empties this.")),
                (
                    "log",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="readings", to="ingest.log"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
    ]
