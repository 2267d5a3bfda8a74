"""Posting to pages, and reading them, without a browser."""

import html
import re
from uuid import uuid4

from django.utils.html import strip_tags


def text(response):
    return " ".join(html.unescape(strip_tags(response.content.decode().replace("<", " <"))).split())


def form_url(participant, instrument, visit="screening"):
    return f"/participants/{participant}/visits/{visit}/forms/{instrument}/"


def post_form(client, url, answers, **fields):
    """Open an instrument's page and save it."""
    revision = re.search(r'name="base_revision" value="(\d+)"', client.get(url).content.decode())[1]
    return client.post(url, {"base_revision": revision, "save_key": uuid4(), **answers, **fields})


def confirm(client, question, **shown):
    """Send the form of a page that asks. `shown` are its visible inputs."""
    page = question.content.decode().partition("<main")[2]
    address = (
        re.search(r'<form method="post"(?: action="([^"]+)")?', page)[1] or question.request["PATH_INFO"]
    )
    hidden = re.findall(r'<input type="hidden" name="([^"]+)" value="([^"]*)"', page)
    return client.post(address, {name: html.unescape(value) for name, value in hidden} | shown)
