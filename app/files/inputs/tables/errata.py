"""What some of the Society of Actuaries' files leave unsaid or say wrongly, by their table identity."""

from app.schemas.tables import Column

# AM92, AF92, TM92 and TF92: the row of age x holds q[x], q[x−1]+1 and so on.
SELECT_BY_ATTAINED_AGE = {"2360", "2361", "2362", "2363"}

# The 1975-80 tables with Manulife's extensions: the ultimate rate of age x + 15 is filed under x.
ULTIMATE_BY_ISSUE_AGE = {"3601", "3602", "3603", "3604"}

# AFC00 and IFL00 are described as male. The F of their names stands for female.
SEXES: dict[str, Column] = {"2322": "female", "2332": "female"}
