"""Writes small CellML models from formulas in Python's syntax, and converts them."""

import ast
import sys
import tempfile
import unittest
from pathlib import Path

TOOLS = Path(__file__).resolve().parents[2] / "tools"
sys.path.insert(0, str(TOOLS))

from cellml.cell import Options, make_cell  # noqa: E402
from cellml.errors import InputError, Notices  # noqa: E402
from cellml.evaluation import Point  # noqa: E402
from cellml.header import write_header  # noqa: E402
from cellml.system import read_system  # noqa: E402

UNITS = {
    "ms": '<unit units="second" prefix="milli"/>',
    "mV": '<unit units="volt" prefix="-3"/>',
    "mM": '<unit units="mole" prefix="milli"/><unit units="litre" exponent="-1"/>',
    "uM": '<unit units="mM" multiplier="0.001"/>',
}
OPERATORS = {ast.Add: "plus", ast.Sub: "minus", ast.Mult: "times", ast.Div: "divide",
             ast.Pow: "power", ast.USub: "minus", ast.Not: "not", ast.And: "and", ast.Or: "or",
             ast.Lt: "lt", ast.LtE: "leq", ast.Gt: "gt", ast.GtE: "geq", ast.Eq: "eq",
             ast.NotEq: "neq"}


def mathml(node):
    """`d(x)` is the derivative by t, and `a if c else None` a piece without otherwise."""
    def applied(operator, *args):
        name = operator if isinstance(operator, str) else OPERATORS[type(operator)]
        return f"<apply><{name}/>{''.join(map(mathml, args))}</apply>"

    if isinstance(node, ast.Constant):
        return node.value if isinstance(node.value, str) else f"<cn>{node.value}</cn>"
    if isinstance(node, ast.Name):
        return f"<ci>{node.id}</ci>"
    if isinstance(node, ast.BinOp):
        return applied(node.op, node.left, node.right)
    if isinstance(node, ast.UnaryOp):
        return applied(node.op, node.operand)
    if isinstance(node, ast.BoolOp):
        return applied(node.op, *node.values)
    if isinstance(node, ast.Compare):
        return applied(node.ops[0], node.left, *node.comparators)
    if isinstance(node, ast.IfExp):
        text = "<piecewise>"
        while isinstance(node, ast.IfExp):
            text += f"<piece>{mathml(node.body)}{mathml(node.test)}</piece>"
            node = node.orelse
        if getattr(node, "value", 0) is not None:
            text += f"<otherwise>{mathml(node)}</otherwise>"
        return text + "</piecewise>"
    if node.func.id == "d":
        return applied("diff", ast.Constant("<bvar><ci>t</ci></bvar>"), *node.args)
    return applied(node.func.id, *node.args)


def component(name, variables, *equations):
    """`variables` is like "t:ms V:mV=-80 m=0.1 i". Each variable and equation takes one line."""
    lines = [f'<component name="{name}">']
    for declaration in variables.split():
        declaration, _, value = declaration.partition("=")
        variable, _, units = declaration.partition(":")
        lines.append(f'<variable name="{variable}" units="{units or "dimensionless"}"'
                     + (f' initial_value="{value}"/>' if value else "/>"))
    lines.append('<math xmlns="http://www.w3.org/1998/Math/MathML">')
    for equation in equations:
        sides = (ast.parse(side, mode="eval").body for side in equation.split(" = "))
        lines.append(f"<apply><eq/>{''.join(map(mathml, sides))}</apply>")
    return "\n".join([*lines, "</math>", "</component>"])


def connection(first, second, names):
    links = "".join(f'<map_variables variable_1="{name}" variable_2="{name}"/>'
                    for name in names.split())
    return (f'<connection><map_components component_1="{first}" component_2="{second}"/>'
            f"{links}</connection>")


def model(*parts):
    units = [f'<units name="{name}">{text}</units>' for name, text in UNITS.items()]
    return "\n".join(['<model name="test" xmlns="http://www.cellml.org/cellml/1.1#" '
                      'xmlns:xlink="http://www.w3.org/1999/xlink">', *units, *parts, "</model>\n"])


def membrane(variables, *equations):
    """A model of one component, `cell`, that has the time t in ms and V in mV."""
    return model(component("cell", "t:ms V:mV=-80 " + variables, *equations))


class Converted:
    def __init__(self, path, **options):
        notices = Notices()
        self.cell = make_cell(read_system(path, notices), Options(**options), notices)
        self.header = write_header(self.cell, "Test")
        self.notices = "\n".join(notices.lines)
        self.states = {state.name: state for state in self.cell.states}
        self.gates = {state.name for state in self.cell.gates}

    def point(self, **values):
        """The first state, with some states, constants or the time `t` in ms changed."""
        system = self.cell.system
        named = {**{v.name: v for v in system.variables}, **self.states, "t": system.time}
        return Point({**system.start(), **{named[name]: x for name, x in values.items()}})

    def first(self, state):
        return self.point()(self.states[state].ref)

    def rate(self, state="potential", **values):
        return self.point(**values)(self.cell.system.rates[self.states[state]])

    def gate(self, state, **values):
        return [self.point(**values)(part) for part in self.cell.gates[self.states[state]]]

    def stimulus(self, t):
        return self.point(t=t)(self.cell.stimulus.protocol)

    def effect(self):
        return {state.name: self.point()(x) for state, x in self.cell.stimulus.effect.items()}


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def write(self, text, name="test.cellml"):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return path

    def convert(self, text, **options):
        return Converted(self.write(text), **options)

    def assert_near(self, value, expected, tolerance=1e-12):
        self.assertAlmostEqual(value, expected, delta=tolerance * abs(expected))

    def assert_refused(self, text, culprit, cause, **options):
        """The message has the last line that contains `culprit`, and says `cause`."""
        line = text[:text.rindex(culprit)].count("\n") + 1
        with self.assertRaises(InputError) as caught:
            self.convert(text, **options)
        self.assertIn(f"test.cellml:{line}: ", str(caught.exception))
        self.assertIn(cause, str(caught.exception))
