import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("reports", "0010_month_of_repository"),
    ]

    operations = [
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
    ]
