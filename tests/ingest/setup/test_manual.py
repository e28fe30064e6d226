import re
from pathlib import Path

DOCS = Path(__file__).resolve().parents[3] / "docs/inputs"


def samples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_the_manuals_samples_load_together(site):
    names = ["platform.toml", "titles.csv", "items.csv", "institutions.csv", "list.txt", "deposit.xml"]
    pages = [("platform.md", "toml"), ("tables.md", "csv"), ("kbart.md", "tsv"), ("crossref.md", "xml")]
    texts = [text for page in pages for text in samples(*page)]
    site.run("load", *(site.write(name, text) for name, text in zip(names, texts, strict=True)))
    site.key = "acme"
    assert "Warning" not in site.messages
    assert list(site.platform.items.values_list("key", "title__key", "aliases")) == [("t1", "tides", ["17"])]
    assert dict(site.platform.titles.values_list("key", "access_type")) == {"tides": "Controlled", "walls": "Open"}
