from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0002_check_ins"),
    ]

    operations = [
        migrations.CreateModel(
            name="LastRun",
            fields=[
                ("kind", models.CharField(max_length=20, primary_key=True, serialize=False)),
                ("at", models.DateTimeField()),
                ("problem", models.TextField(blank=True)),
                ("succeeded_at", models.DateTimeField(null=True)),
            ],
        ),
    ]
