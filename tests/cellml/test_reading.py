"""What a file means: mathematics, units, connections and imports, and what is refused."""

import math

from writing import Case, InputError, component, connection, membrane, model


class Mathematics(Case):
    def value(self, formula):
        return self.convert(membrane("x=0.6", f"d(V) = {formula}")).rate()

    def test_functions_have_their_values(self):
        x = 0.6
        cases = {
            "ln(x)": math.log(x), "log(x)": math.log10(x), "root(x)": math.sqrt(x),
            "log('<logbase><cn>2</cn></logbase>', x)": math.log2(x),
            "root('<degree><cn>3</cn></degree>', -x)": -x ** (1 / 3),
            "ceiling(x)": 1, "floor(-x)": -1, "abs(-x)": x, "rem(-2, x)": math.fmod(-2, x),
            "quotient(-2, x)": -3, "min(2, x, 1)": x, "max(x, 3, 1)": 3, "factorial(4)": 24,
            "plus(x)": x, "times(x, 2, 3)": 6 * x, "x ** -1.5": x ** -1.5, "-x - 2 * -x": x,
            "'<pi/>' * '<exponentiale/>'": math.pi * math.e,
            "arccosh(1 + x)": math.acosh(1 + x), "arccoth(1 + x)": math.atanh(1 / (1 + x)),
            "arcsec(1 + x)": math.acos(1 / (1 + x)), "arcsinh(-x)": math.asinh(-x),
            "sech(x)": 1 / math.cosh(x), "cot(x)": 1 / math.tan(x), "csc(x)": 1 / math.sin(x),
            **{f"{f}(x)": getattr(math, f)(x) for f in "exp sin cos tan sinh cosh tanh".split()},
            **{f"arc{f}(x)": getattr(math, "a" + f)(x) for f in "sin cos tan tanh".split()},
            "1 if xor(x > 0, x > 1) else 2": 1, "1 if 0 < x < 0.5 else 2": 2,
            "1 if not (x == 1 or '<false/>') else 2": 1, "3 * (x != 0)": 3, "1 if x else 2": 1,
            "1 if implies(x > 0, x > 1) else 2": 2, "1 if x > 0 else 2 if x > 0.1 else 3": 1,
            "'<cn type=\"e-notation\"> 1.5 <sep/> -3 </cn>'": 0.0015,
            "'<cn type=\"rational\">1<sep/>4</cn>'": 0.25,
            "'<semantics><ci> x </ci><annotation>x</annotation></semantics>'": x,
        }
        for formula, expected in cases.items():
            with self.subTest(formula):
                self.assert_near(self.value(formula), expected)

    def test_pieces_without_otherwise(self):
        self.assertEqual(self.value("1 if x < 0.6 else 2 if x > 0.6 else None"), 2)
        cell = self.convert(membrane("", "d(V) = 1 if V > 0 else None"))
        self.assertEqual(cell.rate(), 0)
        self.assertIn("no <otherwise>", cell.notices)

    def test_derivative_on_a_right_side(self):
        cell = self.convert(membrane("a=1 slope", "slope = d(V)", "d(a) = 3 * slope + d(V)",
                                     "d(V) = V / -40"))
        self.assertEqual(cell.rate("a"), 8)

    def test_equations_are_rearranged(self):
        cell = self.convert(membrane("C=2 i j", "C * d(V) + i = 0", "j - 1 = 12 / i", "4 = j"))
        self.assertEqual(cell.rate(), -2)

    def test_initial_value_names_a_variable(self):
        cell = self.convert(membrane("a=steady steady V0:mV=V", "steady = V / -160",
                                     "d(a) = -a", "d(V) = V0 - V"))
        self.assertEqual(cell.first("a"), 0.5)
        self.assertEqual(cell.rate(potential=-70), -10)


class Connections(Case):
    def test_values_and_derivatives_are_converted(self):
        cell = self.convert(model(
            component("cell", "t:ms V:mV=-80 c:mM K:kelvin", "d(V) = c + K"),
            component("pool", "t:second V:volt c:uM=3 K:celsius=37 a=0", "d(c) = V", "d(a) = d(V)"),
            connection("cell", "pool", "t V c K")))
        self.assert_near(cell.rate(), 0.003 + 310.15)
        self.assert_near(cell.rate("c"), -0.08 / 1000)
        self.assert_near(cell.rate("a"), cell.rate() / 1000)

    def test_exponent_applies_to_the_prefix_and_not_to_the_multiplier(self):
        odd = ('<units name="odd"><unit units="metre" prefix="centi" exponent="3" multiplier="5"/>'
               "</units>")
        cell = self.convert(model(odd, component("cell", "t:ms V:mV=-80 v:litre", "d(V) = v"),
                                  component("size", "v:odd=2"), connection("cell", "size", "v")))
        self.assert_near(cell.rate(), 0.01)

    def test_a_component_overrides_the_units_of_the_model(self):
        own = component("size", "E:mV=2").replace(
            "<math", '<units name="mV"><unit units="volt"/></units><math')
        cell = self.convert(model(component("cell", "t:ms V:mV=-80 E:mV", "d(V) = E"), own,
                                  connection("cell", "size", "E")))
        self.assertEqual(cell.rate(), 2000)


def importing(href, *names):
    parts = "".join(f'<component name="{name}" component_ref="channel"/>' for name in names)
    return f'<import xlink:href="{href}">{parts}</import>'


class Imports(Case):
    def test_each_import_brings_its_own_encapsulated_components(self):
        self.write(model(
            component("channel", "t:ms k x"), component("gate", "t:ms k x=1", "d(x) = -k * x"),
            component("stranger", "t:ms z=1", "d(z) = 1"), connection("channel", "gate", "t k x"),
            '<group><relationship_ref relationship="encapsulation"/><component_ref '
            'component="channel"><component_ref component="gate"/></component_ref></group>'),
            "my parts/channel.cellml")
        self.write(model(importing("channel.cellml", "channel")), "my parts/relay.cellml")
        cell = self.convert(model(
            importing("my%20parts/relay.cellml", "a", "b"),
            component("cell", "t:ms V:mV=-80 k=2", "d(V) = 0"), component("other", "t:ms k=3"),
            connection("cell", "a", "t k"), connection("cell", "other", "t"),
            connection("other", "b", "t k")))
        rates = {str(state): cell.point()(rate) for state, rate in cell.cell.system.rates.items()}
        self.assertEqual(rates, {"cell.potential": 0, "a_gate.x": -2, "b_gate.x": -3})

    def test_only_local_files_are_imported(self):
        for href, cause in (("https://models.invalid/a", "URL"), ("//models.invalid/a", "URL"),
                            ("absent.cellml", "not a file"), ("test.cellml", "circle")):
            with self.subTest(href):
                self.assert_refused(model(importing(href, "a")), "<import", cause)


class Refusals(Case):
    def test_by_line_and_construct(self):
        good = membrane("a=1", "d(V) = a")
        for text, culprit, cause in (
            (membrane("", "d(V) = erf(V)"), "<erf", "<erf>"),
            (membrane("", "d(V) = divide(1, 2, 3)"), "<divide", "3 operands"),
            (membrane("", "d(V) = b"), "<ci>b", "'b' is not a variable"),
            (membrane("a", "d(V) = a"), 'name="a"', "cell.a is used but has no value"),
            (membrane("a", "d(V) = 1", "d(a) = 1"), 'name="a"', "no initial_value"),
            (membrane("a", "a = 1", "a = 2", "d(V) = a"), "<cn>2", "another equation"),
            (membrane("a", "a = exp(-a)", "d(V) = a"), "<exp", "algebraic loop"),
            (membrane("a", "a * a = 2", "d(V) = a"), "<times", "implicit"),
            (membrane("a", "a = 2 * V", "d(V) = d(a)"), "<times", "states only"),
            (membrane("a", "a = ln(V)", "d(V) = a"), "<ln", "nan at the initial values"),
            (membrane("a:furlong=1", "d(V) = a"), "furlong", "'furlong' are not defined"),
            (membrane("a=1,5", "d(V) = a"), "1,5", "not a finite number"),
            (good.replace("</bvar>", "<degree><cn>2</cn></degree></bvar>"), "<deg", "<degree>"),
            (good.replace("</math>", "</math>\n<reset/>"), "<reset", "<reset>"),
            (good.replace("</math>", "</math>\n<reaction/>"), "<reaction", "<reaction>"),
            (good.replace("</math>", "</maths>"), "</maths", "not well-formed"),
            (good.replace("cellml/1.1", "other"), "<model", "CellML 1.0, 1.1 or 2.0"),
            ('<!DOCTYPE model [\n<!ENTITY a "b">]>' + good, "ENTITY", "entity"),
            (model(component("a", "t:ms V:mV=0", "d(V) = 1"), component("b", "V:ms"),
                   connection("a", "b", "V")), "<map_var", "a.V in mV to b.V in ms"),
            (model(component("a", "t:ms V:mV=0", "d(V) = 1"), connection("a", "b", "V")),
             "<map_comp", "component 'b'"),
        ):
            with self.subTest(cause):
                self.assert_refused(text, culprit, cause)

    def test_deep_nesting(self):
        formula = "<apply><minus/>" * 2000 + "<cn>1</cn>" + "</apply>" * 2000
        with self.assertRaisesRegex(InputError, "nest"):
            self.convert(membrane("", f"d(V) = '{formula}'"))


class Encodings(Case):
    def test_all_give_the_same_header(self):
        text = '<?xml version="1.0" encoding="UTF-8"?>\n<!-- µF -->\n' + membrane("", "d(V) = 1")
        expected = self.convert(text).header
        for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"):
            with self.subTest(encoding):
                self.assertEqual(self.convert(("\r\n" + text).encode(encoding)).header, expected)
