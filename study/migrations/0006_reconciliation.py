import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('study', '0005_lost_records'),
    ]

    operations = [
        migrations.CreateModel(
            name='Reconciliation',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('backup_made_at', models.DateTimeField()),
                ('restored_at', models.DateTimeField()),
                ('last_number_in_backup', models.PositiveIntegerField(default=0)),
                ('last_position_in_backup', models.PositiveIntegerField(default=0)),
                ('lost_numbers', models.JSONField(default=list)),
                ('allocated_codes', models.JSONField(default=list)),
                ('given_up', models.JSONField(default=list)),
                ('finished_at', models.DateTimeField(null=True)),
                ('finished_by', models.ForeignKey(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to=settings.AUTH_USER_MODEL)),
                ('site', models.OneToOneField(null=True, on_delete=django.db.models.deletion.PROTECT, related_name='+', to='study.site')),
            ],
            options={
                'abstract': False,
            },
        ),
    ]
