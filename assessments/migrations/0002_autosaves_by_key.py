import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("assessments", "0001_initial"), ("study", "0002_unsaved_changes")]

    operations = [
        migrations.RemoveConstraint(model_name="scratch", name="one_scratch_an_author"),
        migrations.RenameModel(old_name="Scratch", new_name="Autosave"),
        migrations.AddField(model_name="autosave", name="key", field=models.UUIDField(null=True)),
        migrations.AddField(
            model_name="autosave", name="discard_note", field=models.TextField(blank=True, default="")
        ),
        migrations.AddField(
            model_name="autosave",
            name="change",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="study.unsavedchange",
            ),
        ),
        migrations.AddConstraint(
            model_name="autosave",
            constraint=models.UniqueConstraint(
                fields=("visit", "instrument", "author", "key"), name="one_autosave_a_key"
            ),
        ),
    ]
