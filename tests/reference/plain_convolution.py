"""Total claims the slow, obvious way: member by member in long double, with positive terms only.

It reads a request with whole benefits and plain rates, and shares no code with the engine.
"""

from collections import defaultdict

import numpy as np

LONG = np.longdouble


def plain_distribution(request):
    """P(S = 0), P(S = 1), … up to the sum of all benefits."""
    shocks = request.get("shocks", {})
    chance, severity = _shock(shocks.get("global"))
    classes = defaultdict(list)
    for member in request["members"]:
        classes[member.get("class")].append(member)

    def given(global_severity):
        total = np.ones(1, LONG)
        for name, members in classes.items():
            class_chance, class_severity = _shock(shocks.get("classes", {}).get(name))
            included = (1 - chance * severity) * (1 - class_chance * class_severity)
            included = included if request.get("q_includes_shocks") else LONG(1)
            calm = _add_members(total, members, (1 - global_severity) / included)
            if class_chance:
                struck = _add_members(total, members, (1 - global_severity) * (1 - class_severity) / included)
                calm = (1 - class_chance) * calm + class_chance * struck
            total = calm
        return total

    return (1 - chance) * given(LONG(0)) + (chance * given(severity) if chance else 0)


def tails(probabilities):
    """P(S ≤ s), P(S > s) and E[(S − s)₊] at each s."""
    exceedance = np.append(np.cumsum(probabilities[::-1])[::-1][1:], 0)
    return np.cumsum(probabilities), exceedance, np.cumsum(exceedance[::-1])[::-1]


def _shock(shock):
    if isinstance(shock, dict):
        return LONG(shock["probability"]), LONG(shock["severity"])
    return LONG(shock or 0), LONG(1)


def _add_members(total, members, escape):
    """Each member is spared with probability (1 − q)·escape."""
    for member in members:
        benefit = member["benefit"]
        benefit = benefit if isinstance(benefit, dict) else {"amounts": [benefit], "probabilities": [1]}
        weights = np.array(benefit["probabilities"], LONG)
        q = LONG(member["q"])
        claim = max(q * escape + (1 - escape), 0)
        for _ in range(member.get("count", 1)):
            after = np.zeros(len(total) + max(benefit["amounts"]), LONG)
            after[: len(total)] = (1 - q) * escape * total
            for amount, weight in zip(benefit["amounts"], weights / weights.sum(), strict=True):
                after[amount : amount + len(total)] += claim * weight * total
            total = after
            total[total < 1e-200] = 0
    return total
