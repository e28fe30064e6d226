from reports.models import Title
from tests.support.journals import journal

FOUND_BY = {
    "Études françaises": ["etudes", "ÉTUDES", "francaises"],
    "E\u0301cole d’été": ["ecole", "école", "d'ete"],
    "Plain Resume": ["résumé"],
    "Straße und Œuvre": ["strasse", "STRAßE", "oeuvre"],
    "Łódź, Tromsø": ["lodz", "tromso"],
    "Вопросы Ιστορία": ["вопросы", "ΙΣΤΟΡΙΑ"],
    "日本 (100%) [a-z]\\": ["日本", "(100%)", "[a-z]\\", "%"],
}


def test_a_search_ignores_accents_and_case_and_takes_signs_literally(world):
    for number, name in enumerate(FOUND_BY):
        journal(world, f"t{number}", name=name)
    for name, texts in {**FOUND_BY, None: ["e.udes", "_", "^"]}.items():
        for text in texts:
            assert [title.name for title in Title.objects.filter(name__icontains=text)] == ([name] if name else []), (
                text
            )
