from tests.routes import ANYONE, SITE_STAFF, each

ALLOWED = each(ANYONE, "service-worker tablet tablet-check") | each(SITE_STAFF, "packing-list")
