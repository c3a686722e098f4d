"""From equations to a membrane model: roles, gates and singularities."""

import math

from writing import Case, component, membrane, model

PULSE = "-40 if t >= 10 and t - floor(t / 500) * 500 <= 12 else 0"


class Potential(Case):
    def test_volts_and_seconds(self):
        cell = self.convert(model(component(
            "cell", "t:second Vm:volt=-0.07 m=0 i_stim tau:second=0.002",
            "i_stim = 5 if t > 0.1 and t < 0.102 else 0", "d(Vm) = i_stim - 100 * Vm",
            "d(m) = (0.5 - m) / tau")))
        self.assert_near(cell.first("potential"), -70)
        self.assert_near(cell.rate(), 7)
        self.assertEqual([cell.stimulus(t) for t in (99, 101, 103)], [0, 5, 0])
        self.assertEqual(cell.gate("m"), [0.5, 2])

    def test_the_file_scales_its_dimensionless_state(self):
        cell = self.convert(model(component(
            "cell", "t:ms v=1 u=0.1 Vm:mV V0:mV=-85", "Vm = V0 + u * (15 - V0)",
            "d(u) = -u", "d(v) = 1 - v")))
        self.assert_near(cell.first("potential"), -75)
        self.assert_near(cell.rate(), -10)

    def test_a_dimensionless_potential_is_normalised_unless_flags_say_otherwise(self):
        text = model(component("cell", "t Vm=0.5 h=1", "d(Vm) = h", "d(h) = -h"))
        self.assert_near(self.convert(text).first("potential"), 85.7 * 0.5 - 84)
        cell = self.convert(text, potential_scale=100, potential_offset=-80, time_scale=12.5)
        self.assertEqual((cell.first("potential"), cell.rate()), (-30, 8))

    def test_millivolts_near_zero_are_told_by_how_they_fire(self):
        def first(rate):
            text = model(component("cell", "t:ms V:mV=0 w=0", f"d(V) = {rate}", "d(w) = V / 50"))
            return self.convert(text).first("potential")

        self.assertEqual(first("8 * V * (V - 0.1) * (1 - V) - w"), -84)
        self.assertEqual(first("-V / 10"), 0)

    def test_the_state_behind_a_voltage_clamp(self):
        text = model(component("cell", "t:ms V:mV V_ode:mV=-60 hold:mV clamp=0",
                               "hold = -35 if t > 500 else 0", "V = hold if clamp >= 1 else V_ode",
                               "d(V_ode) = -V"))
        for name in (None, "cell.V"):
            cell = self.convert(text, potential=name)
            self.assertEqual((cell.rate(), cell.rate(clamp=1, clock=600)), (60, 35))
            self.assertNotIn("stimulus(", cell.header)

    def test_doubt_asks_for_the_flag(self):
        text = model(component("cell", "t:ms a:mV=-80 b:mV=-70", "d(a) = 1", "d(b) = 2"))
        self.assert_refused(text, "<model", "--potential")
        self.assert_refused(text, "<model", "Give cell.b", potential="b")
        self.assertEqual(self.convert(text, potential="cell.b").rate(), 2)


class Stimulus(Case):
    def test_it_leaves_the_rates_and_keeps_its_effect(self):
        cell = self.convert(membrane("i_x total K=140 C=2", f"i_x = {PULSE}", "total = V + i_x",
                                     "d(V) = -total / C", "d(K) = -(1 + i_x) / 100"))
        self.assertEqual(list(cell.states), ["potential", "K"])
        self.assertEqual((cell.rate(t=11), cell.stimulus(11), cell.stimulus(13)), (40, 20, 0))
        self.assertEqual(cell.effect(), {"potential": 1, "K": 0.02})

    def test_the_potential_may_take_it_scaled(self):
        cell = self.convert(membrane("i density K=140", f"i = {PULSE}", "density = i / 2",
                                     "d(V) = -V - density", "d(K) = -i / 100"))
        self.assertEqual((list(cell.states), cell.stimulus(11)), (["potential", "K"], 20))
        self.assertEqual(cell.effect(), {"potential": 1, "K": 0.02})

    def test_within_the_equation_of_the_potential(self):
        cell = self.convert(membrane("", f"d(V) = -(V + ({PULSE}))"))
        self.assertEqual((list(cell.states), cell.stimulus(511)), (["potential"], 40))
        self.assertNotIn("stimulus_effect", cell.header)

    def test_switched_off(self):
        cell = self.convert(membrane("on=0 i", f"i = on * ({PULSE})", "d(V) = -V - i"))
        self.assertEqual(list(cell.states), ["potential"])
        self.assertNotIn("stimulus(", cell.header)

    def test_a_threshold_on_the_slope_of_the_potential(self):
        cell = self.convert(membrane("i a=0", f"i = {PULSE}", "d(V) = -V - i",
                                     "d(a) = 1 if d(V) > 100 else -a"))
        self.assertEqual((cell.stimulus(11), cell.rate("a", potential=-101)), (40, 1))
        self.assertIn("other than in proportion", cell.notices)

    def test_other_functions_of_time_get_a_clock(self):
        cell = self.convert(membrane("g E:mV", "g = 1 if t > 5 else 0", "E = -70 if t > 9 else -80",
                                     "d(V) = E - V - g * V"))
        self.assertNotIn("stimulus(", cell.header)
        self.assertEqual((cell.rate("clock"), cell.rate(), cell.rate(clock=10)), (1, 0, 90))

    def test_flags_settle_doubt(self):
        text = membrane("a b", f"a = {PULSE}", "b = 1 if t > 3 else 0", "d(V) = a + b - V")
        self.assert_refused(text, "<floor", "--stimulus")
        self.assert_refused(text, 'name="V"', "time alone", stimulus="cell.V")
        self.assertEqual(self.convert(text, stimulus="cell.b").stimulus(11), 1)
        self.assertEqual(self.convert(text, stimulus="none").rate(clock=11), 41)


class Calcium(Case):
    def test_it_becomes_millimolar(self):
        text = membrane("Ca_SR:uM=900 Ca_i:uM=0.2", "d(V) = Ca_i", "d(Ca_SR) = 1", "d(Ca_i) = 3")
        cell = self.convert(text)
        self.assert_near(cell.first("calcium"), 2e-4)
        self.assert_near(cell.rate("calcium"), 3e-3)
        self.assert_near(cell.rate(), 0.2)
        self.assert_near(self.convert(text, calcium="cell.Ca_SR").first("calcium"), 0.9)
        self.assertNotIn("calcium", self.convert(text, calcium="none").states)

    def test_a_state_follows_calcium_that_a_formula_gives(self):
        cell = self.convert(membrane("total:mM=0.04 Cai:mM", "Cai = total ** 2", "d(V) = Cai",
                                     "d(total) = 1"))
        self.assert_near(cell.first("calcium"), 0.0016)
        self.assertEqual(cell.gate("calcium", total=0.5), [0.25, 0.1])


class Gates(Case):
    def test_every_spelling(self):
        for rate in ("a * (1 - m) - b * m", "a - (a + b) * m", "(a / (a + b) - m) / (1 / (a + b))",
                     "-(m - a / (a + b)) * (a + b)", "a * closed - m * b",
                     "a - m * (a + b) if V < 0 else -m"):
            with self.subTest(rate):
                cell = self.convert(membrane("m=0 a b=3 closed", "d(V) = -m", "closed = 1 - m",
                                             "a = exp(V / 80 + 1)", f"d(m) = {rate}"))
                self.assertEqual((cell.gates, cell.gate("m")), ({"m"}, [0.25, 0.25]))

    def test_unsafe_ones_stay_derivatives(self):
        for rate in ("(1 - m) * (V + 40.5)", "1 - m if V < 0 else 0", "1 - m * m", "1 - m * h",
                     "0 if m > 0.5 else 1 - m"):
            with self.subTest(rate):
                cell = self.convert(membrane("m=0 h=1", "d(V) = 0", f"d(m) = {rate}", "d(h) = -h"))
                self.assertNotIn("m", cell.gates)

    def test_states_that_exchange_stay_derivatives(self):
        for rates in (("2 * b - a", "a - 3 * b + c", "b - c"),
                      ("1 - a - b - c - a", "a - 2 * b", "2 * b - 3 * c"),
                      ("-a", "a - 2 * b", "2 * b")):
            with self.subTest(rates):
                cell = self.convert(membrane(
                    "a=1 b=0 c=0 m=0", "d(V) = a + m", "d(m) = 1 - m",
                    *(f"d({state}) = {rate}" for state, rate in zip("abc", rates))))
                self.assertEqual(cell.gates, {"m"})

    def test_calcium_drives_a_gate_but_exchanges_with_a_buffer(self):
        cell = self.convert(membrane(
            "Cai:mM=0.001 f=1 B=0", "d(V) = f", "d(f) = (1 / (1 + Cai ** 2) - f) / 2",
            "d(B) = Cai ** 2 * (1 - B) - B", "d(Cai) = f * Cai ** 2 - 0.07 * d(B)"))
        self.assertEqual(cell.gates, {"f"})


class Singularities(Case):
    def cell(self, formula):
        return self.convert(membrane(
            "F=96.5 RT=2577 shift=0 c=2 frt vfrt vffrt e top bottom pole",
            "frt = F / RT", "vfrt = V * frt", "vffrt = V * F * F / RT", "e = exp(2 * vfrt)",
            "top = 3 * c * V", "bottom = 5 * (e - 1)", "pole = 1 / (1 - exp(V / 4))",
            "d(c) = 0", f"d(V) = {formula}"))

    def test_limits_and_slopes(self):
        k = 2 * 96.5 / 2577
        # Formula, its zero, and the value and slope there from x / (exp(x) - 1) = 1 - x / 2 + ...
        for formula, zero, value, slope in (
            ("0.32 * (V + 47.13) / (1 - exp(-0.1 * (V + 47.13)))", -47.13, 3.2, 0.16),
            ("(0.1 * V + 2.5) / (-1 + exp((V + 25) / 10))", -25, 1, -0.05),
            ("(exp(0.04 * (V + 77)) - 1) / ((V + 77) * 2)", -77, 0.02, 0.0004),
            ("(10 - V) * (exp((10 - V) / 5) - 1) ** -1", 10, 5, 0.5),
            ("V / (1 - exp(-(V - shift)))", 0, 1, 0.5),
            ("V / (3 * exp(V) - 3)", 0, 1 / 3, -1 / 6),
            ("V / ('<exponentiale/>' ** V - 1)", 0, 1, -0.5),
            ("V / (1 - exp(V)) * V / (exp(2 * V) - 1)", 0, -0.5, 0.75),
            ("V / sinh(V / 2) + V", 0, 2, 1),
            ("vffrt * c / (exp(2 * vfrt) - 1)", 0, 96.5, -96.5 * k / 2),
            ("top / bottom", 0, 1.2 / k, -0.6),
            ("V * pole", 0, -4, 0.5),
            ("(V * c * e - 3 * V) / (e - 1)", 0, -1 / k, 2.5),
            ("(V - 10 * ln(c)) / (exp(V - 10 * ln(c)) - 1)", 10 * math.log(2), 1, -0.5),
            ("7 if abs(V - 5) < 0.001 else (V - 5) / (exp(V - 5) - 1)", 5, 1, -0.5),
            ("top / bottom if V != 0 else 7", 0, 1.2 / k, -0.6),
        ):
            with self.subTest(formula):
                cell = self.cell(formula)
                below, at, above = (cell.rate(potential=zero + h) for h in (-1e-5, 0, 1e-5))
                self.assert_near(at, value)
                self.assert_near((above - below) / 2e-5, slope, 1e-5)

    def test_true_poles_and_wide_cases_stay(self):
        self.assert_near(self.cell("(V + 1) / (exp(V) - 1)").rate(potential=1), 2 / math.expm1(1))
        self.assert_near(self.cell("V / (exp(V - shift) - 1)").rate(potential=3, shift=2),
                         3 / math.expm1(1))
        self.assertEqual(self.cell("7 if abs(V) < 2 else V / (exp(V) - 1)").rate(potential=0), 7)
