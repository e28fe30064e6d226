"""The made-up publisher's titles, and the words that its items are named from."""

# Subject: its journals, and the topics of their articles
SUBJECTS = {
    "Earth and Environmental Sciences": (
        ["Estuary and Coast", "Soil Processes", "Upland Hydrology", "Climate Records", "Open Ecology Letters"],
        ["sediment transport", "peat restoration", "nitrate leaching", "flood frequency", "salt marsh accretion",
         "tree-ring chronologies", "groundwater recharge", "pollinator decline", "coastal erosion"],
    ),
    "Medicine and Health": (
        ["Primary Care Evidence", "Rural Nursing Review", "Clinical Sleep Research", "Open Public Health"],
        ["antibiotic prescribing", "remote consultations", "falls prevention", "shift work", "vaccine uptake",
         "childhood asthma", "hospital discharge", "blood pressure screening"],
    ),
    "History": (
        ["Maritime Past", "Studies in Urban History", "Agrarian History Quarterly"],
        ["the grain trade", "parish poor relief", "canal building", "guild apprenticeship", "enclosure",
         "harbour dues", "market regulation"],
    ),
    "Economics and Business": (
        ["Regional Labour Markets", "Housing and Finance", "Small Enterprise Studies"],
        ["minimum wages", "commuting costs", "mortgage arrears", "export entry", "rent control", "firm survival"],
    ),
}  # fmt: skip
OPENINGS = [
    "Long-term trends in", "A reassessment of", "Measuring", "Regional variation in", "The limits of",
    "New evidence on", "Modelling", "Causes and consequences of", "Patterns of", "Policy responses to",
]  # fmt: skip
PLACES = [
    "northern Europe", "the Baltic", "coastal towns", "the Danube basin", "rural Ireland", "the Andes", "East Africa",
    "the Low Countries", "island communities", "southern Italy",
]  # fmt: skip

# The first is ORCID's own fictitious example.
AUTHORS = ["Josiah Carberry (ORCID:0000-0002-1825-0097)", "Larkfield Field Station", "The Harbour Survey"]
FUNDERS = [
    "Northern Research Council", "The Northern Research Council (NRC)", "Saltmere Trust", "Fund for Open Science",
    "Lakeshore Foundation",
]  # fmt: skip

BOOKS = [
    "A Field Guide to Rivers", "Harbours of the North Sea", "The Working Landscape", "Statistics for Clinicians",
    "Understanding Wetlands", "Cities and Their Water", "Wages and Welfare", "Caring at a Distance",
    "The Economics of Housing", "Mapping the Coast", "Bread and Markets", "Methods in Soil Science",
    "Sleep and Society", "The Small Firm",
]  # fmt: skip
REFERENCE_WORK = "Encyclopedia of Environmental History"
CHAPTERS = [
    "Introduction", "Origins", "Concepts and terms", "Sources and methods", "Patterns of change", "Three case studies",
    "Policy and practice", "Open questions", "Conclusion",
]  # fmt: skip
MEDIA = {"Audiovisual": "Lecture", "Sound": "Interview", "Image": "Map", "Interactive_Resource": "Simulation"}

# customer_id: name, country, share of the visits, whether it is in the consortium
INSTITUTIONS = {
    "northbridge": ("Northbridge University", "GB", 26, True),
    "saltmere": ("University of Saltmere", "GB", 12, True),
    "eastvale": ("Eastvale Institute of Technology", "GB", 7, True),
    "stonefield": ("Stonefield Teaching Hospital", "GB", 4, True),
    "lakeshore": ("Lakeshore State University", "US", 11, False),
    "nordhavn": ("Nordhavn Polytechnic", "DK", 6, False),
    "altiplano": ("Universidad del Altiplano Norte", "MX", 4, False),
    "kowhai": ("Kowhai College", "NZ", 3, False),
}
PARTNER = ("earth", "Larkfield Earth Society")  # It publishes the first subject's journals.
AI_SERVICE = "Licensed assistant"
CONSORTIUM = ("nla", "Northern Libraries Alliance")
