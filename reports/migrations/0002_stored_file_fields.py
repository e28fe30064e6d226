from django.db import migrations

import reports.models.fields


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0001_initial"),
    ]

    # The columns stay as they are.
    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="export",
                    name="file",
                    field=reports.models.fields.StoredFileField(blank=True),
                ),
                migrations.AlterField(
                    model_name="version",
                    name="file",
                    field=reports.models.fields.StoredFileField(
                        help_text="The same figures as Parquet, to tell what a later count changes."
                    ),
                ),
            ]
        )
    ]
