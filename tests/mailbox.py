"""A real SMTP server on loopback, which a test can stop, start, hold up or make refuse."""

import asyncio
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller

from tests.processes import free_port


class Mailbox:
    def __init__(self):
        self.port, self.messages = free_port(), []
        self.url = f"smtp://127.0.0.1:{self.port}"
        self.refused = set()  # addresses
        self.holding = False  # keep each message, but withhold the reply that says so
        self._controller = None

    def start(self):
        self._controller = Controller(
            self, hostname="127.0.0.1", port=self.port, server_hostname="localhost", ready_timeout=30
        )
        self._controller.start()

    def stop(self):
        self.holding = False
        if self._controller:
            self._controller.stop()
            self._controller = None

    @property
    def recipients(self):
        return sorted(message["To"].partition("@")[0] for message in self.messages)

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refused:
            return "550 No such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(message_from_bytes(envelope.content, policy=policy.default))
        while self.holding:
            await asyncio.sleep(0.02)
        return "250 OK"


def give_addresses(trial):
    from study import account_notices
    from study.actions.staff import change_account
    from study.models import User

    for user in User.objects.all():
        address = f"{user.username}@example.invalid"
        change_account(by=trial.admin, user=user, full_name=user.full_name, email=address, is_active=True)
        account_notices.history(user).delete()  # as if they had always had it
