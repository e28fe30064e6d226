from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0003_last_run"),
    ]

    operations = [
        migrations.AddField(
            model_name="platform",
            name="log_fields",
            field=models.JSONField(blank=True, default=dict),
        ),
    ]
