"""A real Waitress with our settings and two threads, in front of work that the test controls."""

import socket
import threading
from collections import Counter
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import pytest
import requests
from django.http import HttpResponse, StreamingHttpResponse
from django.urls import path
from waitress import wasyncore

from counterweb.serving import connections, side_lane, web
from reports.core.web import queues
from tests.support.installation import wait_for

state = SimpleNamespace()


def large(request):
    try:
        state.seen["came"] += 1
        with state.queue.turn():
            state.order.append(request.GET.get("name"))
            while not state.finish.wait(0.01):
                queues.stop_if_client_has_gone()
    except queues.Busy as error:
        state.seen[str(error).split(".")[0]] += 1
        return HttpResponse(status=503)
    return HttpResponse("large")


def long(request):
    def chunks():
        yield from [b"x" * (1 << 20)] * 24
        state.seen["written"] += 1

    return StreamingHttpResponse(chunks())


def figures(request):
    state.seen["figures"] += 1
    state.finish.wait()
    return HttpResponse("figures")


urlpatterns = [
    path("large", large),
    path("long", long),
    path("small", lambda request: HttpResponse("small")),
    path("p/test/usage/a1", figures),
]


@pytest.fixture
def server(settings):
    settings.ROOT_URLCONF, settings.MIDDLEWARE, settings.WEB_THREADS = __name__, [], 2
    vars(state).update(queue=queues.Queue(at_once=1), seen=Counter(), order=[], finish=threading.Event())
    with web.listen("127.0.0.1", 0) as listener, ExitStack() as sockets:
        server = web.create_server(listener)
        thread = threading.Thread(target=server.run, daemon=True)
        thread.start()

        def ask(route, ip_address="192.0.2.1"):
            client = sockets.enter_context(socket.create_connection(listener.getsockname()))
            client.sendall(
                f"GET /{route} HTTP/1.1\r\nHost: localhost\r\nX-Forwarded-For: {ip_address}\r\n\r\n".encode()
            )
            return client

        server.ask, server.url = ask, f"http://127.0.0.1:{listener.getsockname()[1]}"
        yield server
        state.finish.set()
        server.task_dispatcher.shutdown()
        server.trigger.pull_trigger(lambda: wasyncore.close_all(server._map))
        thread.join()


def test_clients_that_do_not_read_hold_no_thread_and_are_dropped(server, monkeypatch):
    stalled = [server.ask("long") for _ in range(3)]
    wait_for(lambda: state.seen["written"] == 3, 60)
    assert requests.get(f"{server.url}/small", timeout=60).text == "small"
    monkeypatch.setattr(connections, "STALLED_SECONDS", 0.2)
    wait_for(lambda: all(not channel.total_outbufs_len for channel in list(server.active_channels.values())), 60)
    received = 0
    with suppress(ConnectionResetError):
        while block := stalled[0].recv(1 << 20):
            received += len(block)
    assert received < 24 << 20


def test_large_requests_wait_their_turn_and_stop_when_their_client_goes(server, monkeypatch):
    monkeypatch.setattr(queues, "MOST_WAITING", 5)
    clients = []
    for number in range(6):
        clients.append(server.ask("large"))
        wait_for(lambda: state.seen["came"] > number and state.order, 60)  # noqa: B023
    wait_for(lambda: len(state.queue._waiting) == 5, 60)
    assert requests.get(f"{server.url}/small", timeout=60).text == "small"
    assert requests.get(f"{server.url}/large", timeout=60).status_code == 503
    assert len(state.order) == state.seen["Too many large reports are waiting"] == 1
    for client in clients:
        client.close()
    wait_for(lambda: state.seen["The connection was closed before the report was ready"] == 6, 60)
    wait_for(lambda: len(server.task_dispatcher.threads) == 2, 60)


def test_one_clients_many_requests_let_another_client_through(server):
    clients = []
    for number, name in enumerate(["a1", "a2", "a3", "b1"]):
        clients.append(server.ask(f"large?name={name}", "192.0.2.1" if "a" in name else "192.0.2.2"))
        wait_for(lambda: state.order and len(state.queue._waiting) == number, 60)  # noqa: B023
    state.finish.set()
    assert all(client.recv(12) == b"HTTP/1.1 200" for client in clients)
    assert state.order == ["a1", "b1", "a2", "a3"]


def test_a_flood_of_calls_for_public_figures_takes_no_thread_from_others(server, monkeypatch):
    monkeypatch.setattr(side_lane, "MOST_WAITING", 4)
    clients = [server.ask("p/test/usage/a1")]
    wait_for(lambda: state.seen["figures"], 60)
    clients += [server.ask("p/test/usage/a1") for _ in range(4)]
    wait_for(lambda: sum(bool(channel.requests) for channel in list(server.active_channels.values())) == 5, 60)
    refused = requests.get(f"{server.url}/p/test/usage/a1", timeout=60)
    assert (refused.status_code, refused.headers["Retry-After"]) == (503, "5")
    assert (requests.get(f"{server.url}/small", timeout=60).text, state.seen["figures"]) == ("small", 1)
    state.finish.set()
    for client in clients:
        client.settimeout(60)
        with client.makefile("rb") as answer:
            assert b"figures" in answer.read()  # To its end, so the connection was closed.
