import re
from dataclasses import replace

from django.test import Client

from study.actions.setup import set_up_study
from study.models import Role, SettingsVersion, User
from tests.checks import set_settings
from tests.pages import text


def test_an_administrator_adds_a_site_and_its_pi_who_sets_a_password(trial):
    admin = trial.client(trial.admin)
    admin.post("/sites/new/", {"name": "Third site", "code": "tor", "time_zone": "Europe/Rome"})
    page = admin.post(
        "/accounts/new/", {"full_name": "Test third", "username": "Third", "role": "pi", "site": "TOR"}
    )
    link = re.search(r"http://testserver(\S+)", text(page))[1]

    newcomer = Client()
    form = newcomer.get(link)["Location"]
    home = newcomer.post(
        form, dict.fromkeys(["new_password1", "new_password2"], "a long phrase"), follow=True
    )
    assert "Third site has no ethics approval on record" in text(home)
    assert "This link no longer works" in text(Client().get(link, follow=True))


def test_the_last_administrator_keeps_the_role(trial):
    role = Role.objects.get(user=trial.admin)
    response = trial.client(trial.admin).post(f"/accounts/roles/{role.pk}/revoke/", follow=True)
    assert "The study needs an administrator" in text(response)


def test_a_deactivated_account_is_signed_out_at_once(trial):
    assessor = trial.client(trial.assessor)
    trial.client(trial.admin).post(f"/accounts/{trial.assessor.pk}/change/", {"full_name": "Test assessor"})
    assert not User.objects.get(username="assessor").is_active
    assert assessor.get("/")["Location"].startswith("/accounts/login/")


def test_a_pi_delegates_identities_to_an_assessor(trial):
    url, assessor = f"/participants/{trial.register()}/identity/", trial.client(trial.assessor)
    assert assessor.get(url).status_code == 403
    role = Role.objects.get(user=trial.assessor)
    trial.client(trial.pi).post(f"/sites/ITA/team/{role.pk}/", {"sees_identities": "on"})
    assert "Synthetic Person 1" in text(assessor.get(url))


def test_the_coordinator_stores_a_new_version_of_the_settings(trial):
    client = trial.client(trial.coordinator)
    fields = client.get("/settings/change/").context["form"]
    posted = {field.html_name: field.value() for field in fields if field.value()}
    page = client.post(
        "/settings/change/", posted | {"mmse_cutoff": "26", "reason": "Amendment"}, follow=True
    )
    assert SettingsVersion.current().values.mmse_cutoff == 26
    assert "Version 2" in text(page)
    assert "predictable" in text(page)


def test_home_names_the_roles_that_nobody_holds(trial):
    admin = trial.client(trial.admin)
    assert "nobody holds" not in text(admin.get("/"))
    admin.post(f"/accounts/{trial.supervisor.pk}/change/", {"full_name": "May not sign in", "anyway": ""})
    admin.post(f"/accounts/roles/{Role.objects.get(user=trial.pi_aus).pk}/revoke/", {"anyway": ""})
    home = admin.get("/")
    assert [(one.role, one.site) for one in home.context["vacancies"]] == [
        ("supervisor", None),
        ("pi", trial.other_site),
    ]
    form = admin.get(re.findall(r"/accounts/new/[^\"]+", home.text)[1].replace("&amp;", "&")).context["form"]
    assert (form["role"].value(), form["site"].value()) == ("pi", "AUS")
    assert "nobody holds" not in text(trial.client(trial.pi).get("/"))


def test_the_first_account_can_have_an_address(db):
    site = {"code": "TOR", "name": "Test site", "time_zone": "UTC"}
    set_up_study(username="a", full_name="Test", email="a@example.org", password="x", roles=[], **site)
    assert User.objects.get().email == "a@example.org"


def test_a_version_says_what_it_changed_in_the_schedule(trial):
    old = SettingsVersion.current().values.schedule
    forms = old.forms | {"month_6": [*(key for key in old.forms["month_6"] if key != "tug"), "hui"]}
    lists = old.word_lists | {"baseline": 3}
    set_settings(trial, schedule=replace(old, forms=forms, word_lists=lists, window_days=14))
    set_settings(trial, recruit_by="2031-03-04", risk_thresholds={"tug_time": "14"})
    page = trial.client(trial.monitor).get("/settings/")
    assert text(page).count("What this version changed") == 2
    assert "Planned end of recruitment: from not set to 4 Mar 2031 Risk threshold for “Timed Up" in text(page)
    assert "”: from the default to 14" in text(page)
    assert (
        "Baseline: from HVLT word list 2 to 3 6 months: added “Health Utilities Index (HUI)” "
        "6 months: removed “Timed Up and Go” Visit window: from ± 30 to ± 14 days"
    ) in text(page)
    assert "Planned end of recruitment 4 Mar 2031" in text(page)
