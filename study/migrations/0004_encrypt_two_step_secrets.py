from django.db import migrations

from study import app_secrets


def encrypt(apps, schema_editor):
    devices = apps.get_model("otp_totp", "TOTPDevice").objects
    authenticators = apps.get_model("study", "Authenticator").objects
    for device in devices.order_by("pk"):
        sealed = app_secrets.seal(device.key, user_id=device.user_id)
        authenticators.update_or_create(
            user_id=device.user_id, defaults={"sealed_secret": sealed, "last_step": device.last_t}
        )
    devices.all().delete()
    if schema_editor.connection.vendor == "postgresql":  # deleted rows would stay in the table's file
        schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        schema_editor.execute("TRUNCATE otp_totp_totpdevice")


def decrypt(apps, schema_editor):
    devices = apps.get_model("otp_totp", "TOTPDevice").objects
    for app in apps.get_model("study", "Authenticator").objects.all():
        if key := app_secrets.unseal(app.sealed_secret, user_id=app.user_id):
            devices.create(user_id=app.user_id, name="app", key=key, last_t=app.last_step)


class Migration(migrations.Migration):
    dependencies = [("study", "0003_authenticator"), ("otp_totp", "0003_add_timestamps")]

    operations = [migrations.RunPython(encrypt, decrypt)]
