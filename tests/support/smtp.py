import email
import email.policy

from aiosmtpd.controller import Controller

from tests.support.ports import free_ports


class MailServer:
    """A real SMTP server on loopback, which keeps what it is sent."""

    def __init__(self):
        (self.port,) = free_ports(1)
        self.url = f"smtp://127.0.0.1:{self.port}"
        self.messages = []
        self._controller = Controller(self, hostname="127.0.0.1", port=self.port, ready_timeout=60)

    def __enter__(self):
        self._controller.start()
        return self

    def __exit__(self, *_):
        self._controller.stop()

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"
