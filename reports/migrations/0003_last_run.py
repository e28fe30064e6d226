from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0002_unpublishing_and_dated_set_up"),
    ]

    operations = [
        migrations.CreateModel(
            name="LastRun",
            fields=[
                ("name", models.CharField(max_length=100, primary_key=True, serialize=False)),
                ("ended_at", models.DateTimeField()),
            ],
        ),
    ]
