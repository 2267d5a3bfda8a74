"""Another process on a test's study. For each line it reads, it prints the diary's versions."""

import json
import os
import sys

import django
from django.conf import settings
from django.db import connection
from django.test.utils import CaptureQueriesContext

import instruments

if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "myaha.settings"
    settings.DATABASES["default"] = json.loads(sys.argv[1])
    django.setup()
    for _line in sys.stdin:
        with CaptureQueriesContext(connection) as queries:
            diary = instruments.catalogue().get("diary")
        versions = [next(iter(one.items)) for one in diary.versions] if diary else []
        print(json.dumps([versions, len(queries)]), flush=True)
