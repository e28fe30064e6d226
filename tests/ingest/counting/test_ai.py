"""The counting rules of COUNTER's best practice on AI usage."""

from ingest.models import Source
from tests.ingest.counting.scenes import cases, event, items, requests
from tests.support.site import TABLES


def response(*chunks, time="10:00:00", **fields):
    listed = [{"item": "a1", "chunk": each} if isinstance(each, str) else each for each in chunks]
    return event("ai_response", time, **{"session_id": "s", "chunks": listed, **fields})


def full(chunk, item="a1", **fields):
    return {"item": item, "chunk": chunk, "full_text": True, **fields}


def ai(responses, investigations=0, unique_investigations=0, requested=0, unique_requests=0):
    figures = {
        "AI_Responses_Generated": responses,
        "Total_AI_Investigations": investigations,
        "Unique_AI_Investigations": unique_investigations,
        "Total_AI_Requests": requested,
        "Unique_AI_Requests": unique_requests,
    }
    return {metric: count for metric, count in figures.items() if count}


SCENES = {
    "seven_chunks_of_one_article": ([response(*(full(str(n)) for n in range(7)))], ai(1, 7, 1, 7, 1)),
    "a_response_counts_once_however_many_queries": (
        [response("1", response_id="r"), response("1", "2", response_id="r", time="10:00:02")],
        ai(1, 2, 1),
    ),
    "each_prompt_of_a_session_is_a_new_response": ([response("1"), response("1", time="10:00:01")], ai(2, 2, 1)),
    "an_automatic_summary_counts_nothing": ([response(full("1"), origin="automatic")], {}),
    "a_preconfigured_summary_counts_nothing": ([response(full("1"), origin="preconfigured")], {}),
    "a_saved_response_counts_nothing": (
        [response(origin="saved", response_id="r"), response("1", response_id="r")],
        {},
    ),
    "chunks_only_assessed_count_nothing": ([response(full("1", used=False), full("1", "a2"))], ai(1, 1, 1, 1, 1)),
    "without_full_text_there_is_no_request": ([response("abstract")], ai(1, 1, 1)),
    "a_chunk_named_twice_counts_once": ([response("1", full("1"), full("1", "10.5555/a1"))], ai(1, 1, 1, 1, 1)),
    "a_flat_table_has_a_chunk_a_row": (
        [event("ai_response", response_id="r", event_id="e", item="a1", chunk=chunk, full_text=True) for chunk in "12"],
        ai(1, 2, 1, 2, 1),
    ),
    "rows_of_one_event_are_one_response": (
        [event("ai_response", event_id="e", item="a1", chunk=chunk) for chunk in "12"],
        ai(1, 2, 1),
    ),
    "the_item_that_a_response_is_about_is_no_further_chunk": ([response(full("1"), item="a1")], ai(1, 1, 1, 1, 1)),
    "nor_is_it_one_where_none_was_used": ([response(item="a1")], ai(1)),
    "a_response_without_a_reader_is_its_own_session": ([response("1", "2", session_id=None)] * 2, ai(2, 4, 2)),
    "books_get_no_unique_title": ([response(full("1", "c1"), full("1", "c2"))], ai(1, 2, 2, 2, 2)),
    "a_click_to_view_a_summary_is_a_regular_investigation": (
        [response("1"), event("investigation", "10:00:05", item="a1", session_id="s")],
        ai(1, 1, 1) | items(1, 0, 1, 0),
    ),
    "robots_are_still_excluded": ([response("1", user_agent="Googlebot/2.1")], {}),
    "a_failed_response_counts_nothing": ([response(full("1"), status=500)], {}),
    "an_agent_has_no_denials": ([event("no_license", item="a1", user_agent="ChatGPT-User/1.0")], {}),
    "an_agents_own_response_counts": ([response("1", user_agent="ChatGPT-User/1.0")], ai(1, 1, 1)),
    "a_response_for_a_miner_is_still_agent": ([response("1", access_method="TDM")], ai(1, 1, 1)),
    "an_unknown_chunk_is_held_alone": ([response("1", full("1", "later"))], ai(1, 1, 1)),
    "one_database": ([response(full("1"), database="db2"), event(time="10:01:00", item="a1", session_id="s")], None),
    "component": ([response(full("1", "fig"), full("1"))], ai(1, 2, 1, 2, 1)),
    "open_content": ([response(full("1", "a2"))], ai(1, 1, 1, 1, 1)),
}


def test_each_rule(site):
    catalog = TABLES["items"].replace("\n", ",\n").replace("access_type,", "access_type,component_of", 1)
    cases(site, {name: events for name, (events, _) in SCENES.items()}, items=f"{catalog},\nfig,F,Image,,,,,a1")
    expected = {name: figures for name, (_, figures) in SCENES.items() if figures is not None}
    assert {name: site.usage(name) for name in expected} == expected

    assert site.usage("one_database", database__key="db2") == ai(0, 1, 1, 1, 1)
    assert site.usage("one_database", database__key="db1") == requests(1)
    assert site.usage("component", component__key="fig") == ai(0, 1, 0, 1, 0)
    assert site.usage("open_content", access_type="Open", data_type="Journal", item_type="Article") == ai(0, 1, 1, 1, 1)
    assert all("AI" in metric for metric in site.usage(access_method="Agent"))
    assert not any("AI" in metric for metric in site.usage(access_method__in=["Regular", "TDM"]))
    assert not any("AI" in metric for metric in site.usage(release="5"))

    site.load(items="id,name,data_type\nlater,Later,Report")
    assert site.usage("an_unknown_chunk_is_held_alone") == ai(1, 2, 2, 1, 1)


def test_a_platform_can_turn_them_off(site):
    assert site.set_up("ai_metrics = false").ingest(response("1"))["dropped"] == {"ai_off": 1}
    assert site.usage() == {}


def test_an_outside_service_has_its_own_ids_and_only_responses(site):
    same = response("1", response_id="r", event_id="e")
    site.set_up().ingest(same)
    Source.objects.create(platform=site.platform, name="assistant", outside_ai=True)
    assert site.ingest(same, event(item="a1"), source="assistant")["dropped"] == {"not_ai": 1}
    assert site.usage() == ai(2, 2, 2)


def test_sources_that_share_a_line_share_its_response_or_event(site):
    def part(number, library, **fields):
        return response(str(number), time=f"10:00:0{number}", customer_id=library, **fields)

    def download(minute):
        return event(time=f"10:0{minute}:00", item="a1", event_id="e", customer_id="event")

    site.set_up(institutions="customer_id,name\npair,P\nchain,C\napart,A\nevent,E\nunprompted,U")
    pair, chain, apart = ([part(n, key, response_id=key) for n in range(4)] for key in ("pair", "chain", "apart"))
    unprompted = [part(n, "unprompted", response_id="u", origin=each) for n, each in enumerate(["saved", "prompt"])]
    # The chain runs a, d, b, c, so no one step reaches the first source.
    files = {
        "b": [*pair[:2], *chain[1:3], apart[0], download(1), download(2), *unprompted],
        "a": [pair[0], chain[0], apart[1], download(1), unprompted[0]],
        "d": chain[:2],
        "c": chain[2:],
    }
    for source, lines in files.items():
        site.ingest(*lines, source=source)
    assert {key: site.usage(key) for key in ("pair", "chain", "apart", "event", "unprompted")} == {
        "pair": ai(1, 2, 1),
        "chain": ai(1, 4, 1),
        "apart": ai(2, 2, 1),
        "event": requests(1),
        "unprompted": {},
    }
