import pytest

from ingest.models import Day
from ingest.setup.importers import kinds
from ingest.setup.loading import Load
from reports.models import Item, Job, Platform, Provider, Subject
from tests.ingest.setup.helpers import load_file, refusal, snapshot
from tests.support.site import TABLES, line

TOML = 'id = "test"\nname = "Test Platform"\nprovider = "Test Press"\n'


def test_a_folder_stands_for_its_set_up_files(site, tmp_path):
    folder = tmp_path / "files"
    folder.mkdir()
    others = {"access.log": line("/"), "events-for-items.csv": "time,action\n", "~$items.xlsx": "lock", "a.json": "{}"}
    for name, text in {
        **{f"{kind}.csv": text for kind, text in TABLES.items()},
        "platform.toml": TOML,
        **others,
    }.items():
        (folder / name).write_text(text)
    site.run("load", folder, folder / "items.csv")
    assert site.platform.items.get(key="a1").title.databases == ["db1", "db2"]
    assert {each.customer_id for each in site.institution("group").members()} == {"north", "south"}
    assert "Items: 4 new, 0 changed, 0 unchanged" in site.messages
    assert "2 items take the platform's default Access_Type, Controlled." in site.messages
    assert "Left alone, as no set-up files: events-for-items.csv" in site.messages


def test_the_kind_comes_from_the_name_or_the_flag(site):
    site.set_up()
    path = site.write("export.csv", "id,name,data_type\nx,Loose,Dataset")
    assert "--kind" in refusal(site, path)
    site.run("load", "--kind", "items", path)
    assert "1 item takes the default YOP" in site.messages
    load_file(site, "Our Items (2).TSV", "id\tname\tdata_type\ny\tLoose too\tDataset")
    assert site.platform.items.filter(key__in="xy").count() == 2


def test_paths_that_hold_nothing(site, tmp_path):
    assert "No such file" in refusal(site, tmp_path / "items.csv")
    assert "holds no set-up files" in refusal(site, tmp_path)
    assert "Unpack it" in refusal(site, site.write("items.csv.gz", b"\x1f\x8b\x08"))
    assert "no platform yet" in refusal(site, site.write("items.csv", TABLES["items"]))


def test_one_bad_row_refuses_every_file(site):
    before = snapshot(site.set_up())
    message = refusal(
        site,
        titles="id,name,data_type\nj2,Fine,Journal",
        items="id,name,data_type,title_id,yop\nx,X,Article,j2,\ny,Y,Essay,j2,\nz,Z,Article,j9,\nw,,Article,,\nv,V,Article,,20x",
    )
    assert "items.csv, row 3, column data_type: 'Essay' is not one of" in message
    assert "row 4, column title_id: there is no title 'j9'" in message
    assert "row 5, column name: it is empty" in message
    assert "row 6, column yop" in message
    assert snapshot(site) == before


def test_a_refused_first_load_leaves_no_platform(site):
    refusal(site, site.write("platform.toml", TOML), site.write("items.csv", TABLES["items"]))
    assert not Provider.objects.exists()


def test_a_preview_loads_nothing(site):
    before = snapshot(site.set_up())
    site.load("--preview", items="id,name,data_type\na1,Renamed,Article\na2,Floods,Article\nnew,New,Article")
    assert "Items: 1 new, 1 changed, 1 unchanged" in site.messages
    assert snapshot(site) == before


def test_a_missing_column_stays_and_an_empty_cell_clears(site):
    site.set_up().load(items="id,name,data_type,doi\na1,Deltas,Article,")
    item = site.platform.items.get(key="a1")
    assert (item.doi, item.title.key, str(item.publication_date)) == ("", "j1", "2024-05-01")


def test_rows_with_one_id_add_up_or_are_refused(site):
    site.set_up().load(
        items="id,name,data_type,aliases\nx,X,Article,one\nx,X,Article,two",
        institutions="customer_id,name,ip_ranges\neast,East,203.0.113.1\neast,East,203.0.113.9",
    )
    assert site.platform.items.get(key="x").aliases == ["one", "two"]
    assert site.institution("east").ranges.count() == 2
    assert "row 3, column name: row 2 has the same id" in refusal(
        site, items="id,name,data_type\nx,X,Article\nx,Y,Article"
    )


def test_links_may_point_forward_but_not_in_a_circle(site):
    head = "id,name,data_type,version_of,component_of\n"
    site.set_up().load(
        items=f"{head}fig,Figure,Image,,vor\nam,Draft,Article,vor,\nvor,Final,Article,,\na2,Floods,Article,VOR,"
    )
    links = {item.key: (item.version_of, item.component_of) for item in site.platform.items.all()}
    final = site.platform.items.get(key="vor")
    assert (links["fig"], links["am"], links["a2"]) == ((None, final), (final, None), (final, None))
    assert "leads back to this item" in refusal(site, items=f"{head}vor,Final,Article,,fig")
    assert "there is no item 'nope'" in refusal(site, items=f"{head}vor,Final,Article,nope,")


def test_subjects_are_made_as_named(site):
    site.set_up().load(titles="id,name,data_type,subject\nj1,A,Journal,Geology\nj2,B,Journal,geology")
    assert [(subject.name, subject.titles.count()) for subject in Subject.objects.all()] == [("Geology", 2)]


def test_credentials_are_kept_or_generated_once(site):
    site.set_up()
    for _ in range(2):
        site.load(
            institutions="customer_id,name,api_key,requestor_id\neast,East,,\nwest,West,,req\nnorth,N,key-of-north,"
        )
    secrets = {
        key: list(site.institution(key).credentials.values_list("api_key", "requestor_id"))
        for key in ("east", "west", "north")
    }
    assert (secrets["west"], secrets["north"]) == ([("", "req")], [("key-of-north", "")])
    assert [len(key) for key, _ in secrets["east"]] == [40]
    site.institution("north").credentials.get().revoke()
    site.load(institutions=TABLES["institutions"])
    assert not site.institution("north").credentials.active().exists()
    assert "key-of-north" not in site.messages


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("0000000000000000,World,,", "column customer_id"),
        ("x,X,192.0.2.300,", "column ip_ranges: '192.0.2.300' is no address range"),
        ("x,X,,nobody", "there is no institution 'nobody'"),
        ("group,Group,,north", "cannot be a member of itself"),
    ],
)
def test_bad_institutions(site, row, cause):
    assert cause in refusal(site.set_up(), institutions=f"customer_id,name,ip_ranges,member_of\n{row}")


def test_only_a_change_to_counts_marks_days_stale(site):
    site.set_up().ingest(line("/pdf/a1"), line("/book/b2/download"), line("/book/b1"))
    revisions, jobs = list(Day.objects.values_list("revision")), Job.objects.count()
    site.set_up()
    site.load(titles="id,name,data_type\nb2,Deep Tunnels,Book", institutions="customer_id,name\nnorth,Renamed")
    assert (list(Day.objects.values_list("revision")), Job.objects.count()) == (revisions, jobs)
    assert site.platform.items.get(role=Item.Role.WHOLE).name == "Deep Tunnels"


def test_held_usage_counts_once_loaded_and_stays_when_withdrawn(site):
    site.set_up()
    assert site.ingest(line("/pdf/a1"), line("/pdf/10.5555/late"))["dropped"] == {"unknown_item": 1}
    site.load(items="id,name,data_type,title_id,doi\nlate,Late,Article,j1,https://doi.org/10.5555/late")
    site.publish()
    report = site.report("ir")
    assert site.usage()["Total_Item_Requests"] == 2
    site.load(items="id,name,data_type\na2,Floods,Article")
    assert site.report("ir") == report


def test_an_institution_counts_on_all_of_its_providers_platforms(site):
    site.set_up(key="other").ingest(line("/pdf/a1", ip="203.0.113.5"))
    site.set_up().load(institutions="customer_id,name,ip_ranges\neast,East,203.0.113.0/24")
    site.key = "other"
    assert site.usage("east")["Total_Item_Requests"] == 1


def test_a_catalog_entry_takes_over_the_one_from_a_log(site):
    site.set_up('unknown_items = "create"').ingest(line("/pdf/10.5555/LATE"))
    made = site.platform.items.get(from_log=True)
    site.load(items="id,name,data_type,title_id,doi,access_type\nlate,Late,Article,j1,10.5555/late,Open")
    made.refresh_from_db()
    assert (made.key, made.from_log) == ("late", False)
    assert site.usage(access_type="Open", title__key="j1")["Total_Item_Requests"] == 1


def test_a_new_time_zone_moves_lines_to_their_month(site):
    site.set_up().ingest(line("/pdf/a1", "31/Jan/2025:23:30:00"))
    site.set_up('timezone = "Europe/Berlin"')
    assert (site.usage(month="2025-01"), site.usage(month="2025-02")["Total_Item_Requests"]) == ({}, 1)


def test_a_load_that_is_overtaken_plans_again(site):
    site.set_up()
    rivals = ["id,name,data_type,doi\na1,Deltas,Article,10.5555/other"]

    def between(fraction, message):
        if rivals:
            site.load(items=rivals.pop())

    Load(kinds.gather([site.write("items.csv", "id,name,data_type\na1,Renamed,Article")]), progress=between).run()
    assert site.platform.items.values_list("name", "doi").get(key="a1") == ("Renamed", "10.5555/other")


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ('time_zone = "UTC"', "Did you mean timezone?"),
        ('timezone = "Mars/Base"', "not the name of a time zone"),
        ('ai_metrics = "no"', "true or false"),
        ("grace_days = -1", "grace_days"),
        ('host_types = ["Blog"]', "'Blog' is not one of"),
        ('excluded_ips = ["office"]', "excluded_ips: 'office' is no address range"),
        ('url_preset = "wordpress"', "wordpress"),
        ("[[url_rules]]\npattern = '('\naction = \"request\"", "URL rule 1"),
        ("= 3", "not valid TOML"),
        ("a = " + "[" * 5000, "not valid TOML"),
    ],
)
def test_bad_platform_files(site, toml, cause):
    assert cause in refusal(site, site.write("platform.toml", TOML + toml))
    assert not Platform.objects.exists()


def test_a_platform_file_states_all_settings_but_keeps_rules(site):
    site.set_up('excluded_ips = ["192.0.2.1"]')
    load_file(site, "platform.toml", TOML.encode("utf-16"))
    assert (site.platform.excluded_ips, len(site.platform.url_rules)) == ([], 5)
    assert "leaves out excluded_ips" in site.messages
    site.set_up('url_preset = "ojs"')
    assert site.platform.url_rules[0]["pattern"].startswith("^/(?:pdf") and len(site.platform.url_rules) > 5


def test_a_platform_stays_with_its_provider(site):
    site.set_up()
    assert "belongs to another provider" in refusal(
        site, site.write("platform.toml", TOML.replace("Test Press", "Rival"))
    )


def test_what_programs_write_in_place_of_a_value(site):
    site.set_up().load(items="id,name,data_type,title_id,aliases,publication_date\n7.0,None,Article,NULL,#N/A,\\N")
    item = site.platform.items.get(key="7.0")
    assert (item.name, item.title, item.aliases, item.publication_date) == ("None", None, [], None)
    assert "row 2, column id: '7.0' is kept as it is, but may be the id 7" in site.messages
    assert "row 2, column name: it holds #REF!" in refusal(site, items="id,name,data_type\nx,#REF!,Article")


@pytest.mark.parametrize("part", [".a", ' . "\\""', ".'a'"])
def test_an_endless_key_is_refused_unread(site, part):
    assert "a key of more than 50 parts" in refusal(site, site.write("platform.toml", f"a{part * 3000} = 1"))


def test_content_in_a_database_that_cannot_hold_it_is_warned_of(site):
    site.set_up().load(
        databases="id,name,data_type\nfull,Facts,Database_Full",
        titles="id,name,data_type,databases\nj2,Eels,Journal,full|db1",
        items="id,name,data_type,title_id,databases\nx,X,Article,j1,full\ny,Y,Database_Full_Item,,full|db1",
    )
    assert [line.split(", ")[:3] for line in site.messages.splitlines() if line.startswith("Warning")] == [
        ["Warning: titles.csv", "row 2", "column databases: 'full' is a Database_Full"],
        ["Warning: items.csv", "row 2", "column databases: 'full' is a Database_Full"],
        ["Warning: items.csv", "row 3", "column databases: 'db1' is no Database_Full"],
    ]
