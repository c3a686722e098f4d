"""Writes the models of converted.cpp into the folder that its argument names."""

import sys
from pathlib import Path

from writing import component, connection, membrane, model

# The rate of each state tries some of what a header can hold; x is V / 100.
FUNCTIONS = {
    "angles": "sin(x) + 2 * cos(x) + 3 * tan(x)",
    "arcs": "arcsin(x) + 2 * arccos(x) + 3 * arctan(x)",
    "powers": "x ** 2 + x ** 5 + x ** -3 + (1 + x) ** 1.5 + (1 + x) ** 0.3 + x ** n",
    "exponents": "2 ** x + n ** x + (1 + x) ** x + x ** floor(4 + x)",
    "steps": "floor(10 * x) + rem(V, 7) + max(x, 0.1) + abs(x)",
    "cases": "x if n == 3 and x > 0 else 5 if x == -0.25 or n > 3 else (2 * x if n < 4 else 1)",
    "quotients": "n / (1 + exp(-2000 * x)) - x / n / -4 / (2 + x) + sinh(x) * tanh(x)",
    "removed": "2.837 * (exp(0.04 * (V + 77)) - 1) / ((V + 77) * exp(0.04 * (V + 35)))",
    "constant": "twice",
}

MODELS = {
    "Functions": membrane(
        "x n=3 twice T=310 y=1 " + " ".join(f"{name}=0" for name in FUNCTIONS),
        "x = V / 100", "twice = 2 * n", "d(V) = T * y",
        *(f"d({name}) = {rate}" for name, rate in FUNCTIONS.items())),
    # V = -50 mV + 30 mV cos(omega t), and a gate that opens with a time constant of 20 ms.
    "Oscillator": model(
        '<import xlink:href="Gate.cellml"><component name="gate" component_ref="gate"/></import>',
        component("cell", "t:second V:volt=-0.02 w=0 omega=20",
                  "d(V) = omega * w", "d(w) = -omega * (V + 0.05)"),
        connection("cell", "gate", "t")),
    "Gate": model(component("gate", "t:ms m=0 alpha=0.04 beta=0.01",
                            "d(m) = alpha * (1 - m) - beta * m")),
    "Paced": membrane(
        "i_stim amplitude=-40 C=2 K:mM=140 late=0", "i_stim = amplitude if 10 <= t <= 12 else 0",
        "d(V) = -i_stim / C", "d(K) = -i_stim / 100", "d(late) = 1 if t > 15 else 0"),
}

if __name__ == "__main__":
    for name, text in MODELS.items():
        path = Path(sys.argv[1]) / f"{name}.cellml"
        if not path.exists() or path.read_text() != text:  # a rewrite would cause a rebuild
            path.write_text(text)
