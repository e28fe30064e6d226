from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0008_frozen_consortia"),
    ]

    operations = [
        migrations.AddField(
            model_name="platform",
            name="attribute_by_ip_too",
            field=models.BooleanField(
                db_default=False,
                default=False,
                help_text="Also where a line names an institution.",
                verbose_name="attribute by IP too",
            ),
        ),
    ]
