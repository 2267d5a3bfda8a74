import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def forget_standings(apps, schema_editor):
    """They were counted with the days on which an event had paused the exercise. The sweep counts again."""
    apps.get_model('interventions', 'Standing').objects.using(schema_editor.connection.alias).delete()


class Migration(migrations.Migration):

    dependencies = [
        ('interventions', '0001_initial'),
        ('safety', '0001_initial'),
        ('study', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Pause',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('began_on', models.DateField(verbose_name='first day')),
                ('ended_on', models.DateField(null=True, verbose_name='first day back')),
                ('reason', models.CharField(choices=[('event', 'Adverse event'), ('illness', 'Illness'), ('holiday', 'Holiday'), ('other', 'Another reason')], max_length=20)),
                ('note', models.TextField(blank=True)),
                ('voided', models.BooleanField(default=False, verbose_name='entered in error')),
                ('event', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='safety.adverseevent')),
                ('participant', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='%(class)ss', to='study.participant')),
            ],
            options={
                'ordering': ['began_on', 'pk'],
            },
        ),
        migrations.CreateModel(
            name='ExerciseDecision',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('event_revision', models.PositiveIntegerField(null=True)),
                ('visit', models.CharField(blank=True, choices=[('screening', 'Screening'), ('rescreening', 'Second screening'), ('baseline', 'Baseline'), ('month_6', '6 months'), ('month_12', '12 months'), ('month_18', '18 months')], max_length=20)),
                ('grounds', models.JSONField(default=list)),
                ('paused', models.BooleanField(default=False, verbose_name='exercise is paused')),
                ('decided_on', models.DateField()),
                ('note', models.TextField(blank=True)),
                ('decided_by', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('event', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='safety.adverseevent')),
                ('participant', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='%(class)ss', to='study.participant')),
                ('pause', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='interventions.pause')),
            ],
            options={
                'ordering': ['pk'],
            },
        ),
        migrations.AddConstraint(
            model_name='pause',
            constraint=models.CheckConstraint(condition=models.Q(('ended_on__gte', models.F('began_on'))), name='pause_ends_after_it_begins'),
        ),
        migrations.RunPython(forget_standings, migrations.RunPython.noop),
    ]
