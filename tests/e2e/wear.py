"""Made-up lives for the tests of RUL. Stored models were trained on these, so leave them as is."""

import random

TRAINING = [62, 141, 95, 118, 47, 155, 83, 104, 129, 71, 110, 58, 136, 90, 149, 77]  # hours
RUNNING = [66, 100, 133]


def readings(life):
    """One an hour, from age 1 to the failure."""
    draw = random.Random(life)
    return [{"vibration": round(2 + 4 * (age / life) ** 2 + 0.3 * (draw.random() - 0.5), 3),
             "temperature": round(40 + 10 * age / life + 1.5 * (draw.random() - 0.5), 2)}
            for age in range(1, life + 1)]


def runs_csv(lives, share=1):
    return "unit,time,vibration,temperature\n" + "".join(
        f"{unit},{age},{row['vibration']},{row['temperature']}\n"
        for unit, life in enumerate(lives)
        for age, row in enumerate(readings(life)[:int(share * life)], 1))
