from django.db import migrations

import reports.models.fields


class Migration(migrations.Migration):
    dependencies = [
        ("ingest", "0002_initial"),
    ]

    # The columns stay as they are.
    operations = [
        migrations.SeparateDatabaseAndState(
            state_operations=[
                migrations.AlterField(
                    model_name="day",
                    name="counts_file",
                    field=reports.models.fields.StoredFileField(blank=True),
                ),
                migrations.AlterField(
                    model_name="day",
                    name="findings_file",
                    field=reports.models.fields.StoredFileField(blank=True),
                ),
                migrations.AlterField(
                    model_name="explanation",
                    name="file",
                    field=reports.models.fields.StoredFileField(blank=True, help_text="Its lines, as Parquet."),
                ),
                migrations.AlterField(
                    model_name="log",
                    name="file",
                    field=reports.models.fields.StoredFileField(help_text="Its name in the storage."),
                ),
                migrations.AlterField(
                    model_name="part",
                    name="file",
                    field=reports.models.fields.StoredFileField(),
                ),
                migrations.AlterField(
                    model_name="setupuploadfile",
                    name="file",
                    field=reports.models.fields.StoredFileField(help_text="Its name in the storage."),
                ),
                migrations.AlterField(
                    model_name="upload",
                    name="chunks",
                    field=reports.models.fields.StoredFilesField(
                        default=list, help_text="Their names in the storage, in order."
                    ),
                ),
            ]
        )
    ]
