from typing import Any

import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def keep_warnings(apps: Any, schema_editor: object) -> None:
    warning = apps.get_model("ingest", "LogWarning")
    stored = apps.get_model("ingest", "Log").objects.exclude(sentences=[]).order_by("pk")
    for log, sentences in list(stored.values_list("pk", "sentences")):
        for text in sentences:
            stage, kind = ("overlap", "overlap") if text.startswith("The sources ") else ("reading", "other")
            warning.objects.create(log_id=log, stage=stage, kind=kind, text=text)


class Migration(migrations.Migration):
    dependencies = [
        ("ingest", "0003_handover_and_latest_days"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.RenameField(model_name="log", old_name="warnings", new_name="sentences"),
        migrations.AddField(
            model_name="day",
            name="needs_diagnosis",
            field=models.BooleanField(default=False, help_text="Its logs' warnings are older than its count."),
        ),
        migrations.AddField(
            model_name="source",
            name="accepted_warnings",
            field=models.JSONField(blank=True, default=list, help_text="Kinds that hold none of its logs back."),
        ),
        migrations.AddField(
            model_name="source",
            name="log_fields",
            field=models.JSONField(blank=True, default=dict, help_text="They come before the platform's."),
        ),
        migrations.CreateModel(
            name="LogWarning",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                (
                    "stage",
                    models.CharField(
                        choices=[("reading", "Reading"), ("count", "Count"), ("overlap", "Overlap")], max_length=10
                    ),
                ),
                ("kind", models.CharField(max_length=40)),
                ("text", models.TextField(help_text="What is implausible, the likely cause, and the remedy.")),
                ("accepted_at", models.DateTimeField(blank=True, null=True)),
                (
                    "accepted_by",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "log",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="warnings", to="ingest.log"
                    ),
                ),
            ],
            options={
                "ordering": ["id"],
            },
        ),
        migrations.CreateModel(
            name="Symptom",
            fields=[
                ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
                ("day", models.DateField(db_index=True)),
                ("kind", models.CharField(max_length=40)),
                ("subject", models.TextField(blank=True, help_text="What the lines share, such as an IP address.")),
                ("lines", models.BigIntegerField()),
                (
                    "witnesses",
                    models.JSONField(default=list, help_text="Hashes of a few things in which the lines differ."),
                ),
                (
                    "log",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="symptoms", to="ingest.log"
                    ),
                ),
            ],
        ),
        migrations.RunPython(keep_warnings),
        migrations.RemoveField(model_name="log", name="sentences"),
    ]
