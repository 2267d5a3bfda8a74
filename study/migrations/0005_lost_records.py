from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("study", "0004_encrypt_two_step_secrets"),
    ]

    operations = [
        migrations.AddField(
            model_name="participant",
            name="lost_records",
            field=models.JSONField(default=list),
        ),
    ]
