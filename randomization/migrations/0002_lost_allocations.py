import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('randomization', '0001_initial'),
        ('study', '0006_reconciliation'),
    ]

    operations = [
        migrations.AddField(
            model_name='allocation',
            name='first_made_on',
            field=models.DateField(null=True),
        ),
        migrations.CreateModel(
            name='LostAllocation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('position', models.PositiveIntegerField()),
                ('code', models.CharField(blank=True, max_length=20)),
                ('differing_arm', models.CharField(blank=True, choices=[('control', 'Control'), ('intervention', 'Intervention')], max_length=20)),
                ('accepted', models.BooleanField(default=False)),
                ('revealed', models.BooleanField(default=False)),
                ('voided', models.BooleanField(default=False)),
                ('settings', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='study.settingsversion')),
                ('site', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='+', to='study.site')),
            ],
            options={
                'ordering': ['site_id', 'position'],
                'constraints': [models.UniqueConstraint(condition=models.Q(('voided', False)), fields=('site', 'position'), name='one_loss_a_position')],
            },
        ),
    ]
