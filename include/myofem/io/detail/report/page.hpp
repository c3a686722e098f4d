/// The page of a report. tools/report_page.cmake generates this file from viewer/.
#pragma once

#include <array>
#include <string_view>

namespace myofem::detail {

// clang-format off
inline constexpr std::array<std::string_view, 15> report_page{
R"page(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
      content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<title>myofem report</title>
<link rel="icon" href="data:,">
<style>
:root {
  --ink: #1d2733;
  --faint: #5a6775;
  --rule: #e0e5ea;
  --accent: #17578f;
  color-scheme: light;
}

* { box-sizing: border-box; }
[hidden], #beside:empty, #charts:empty, #highlights:empty, .legend:empty, #description:empty { display: none !important; }

body {
  max-width: 1280px;
  margin: 0 auto;
  padding: 22px 20px;
  background: #f4f6f8;
  color: var(--ink);
  font: 15px/1.4 system-ui, -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif;
  font-variant-numeric: tabular-nums;
  overflow-wrap: anywhere;
}

h1 { margin: 0; font-size: 25px; font-weight: 600; line-height: 1.25; }
h2 { margin: 0 0 8px; font-size: 15px; font-weight: 600; }
header p { margin: 4px 0 0; }
.caution, .note, footer { color: var(--faint); font-size: 13px; }
.note { margin: 8px 0 0; }
#failure, #no-webgl { margin: 10px 0 0; padding: 10px 14px; border-left: 4px solid #b3261e; background: #fdeceb; }
#warnings { margin: 10px 0 0; padding: 4px 14px; border-left: 4px solid #a86400; background: #fff3d9; }
#warnings p { margin: 6px 0; overflow-wrap: anywhere; }

main { display: flex; flex-direction: column; gap: 12px; margin: 14px 0; }
.card, #highlights dl > div { min-width: 0; padding: 12px 16px; border: 1px solid var(--rule); border-radius: 10px; background: white; }

button, select { padding: 5px 10px; border: 1px solid #c2cbd4; border-radius: 6px; background: white; color: inherit; font: inherit; }
select { min-width: 0; max-width: 270px; }
button { cursor: pointer; white-space: nowrap; }
input { accent-color: var(--accent); }

#clock { position: sticky; top: 0; z-index: 1; display: flex; align-items: center; gap: 14px; padding: 8px 16px; }
#play { width: 80px; border-color: var(--accent); background: var(--accent); color: white; }
#time { flex: 1; min-width: 0; }
#now { min-width: 80px; font-weight: 600; text-align: right; white-space: nowrap; }

#stage { display: flex; gap: 12px; }
#stage:has(> #body[hidden]) { display: none; }
#body { display: flex; flex: 2; flex-direction: column; }
#beside { display: flex; flex: 1; flex-direction: column; gap: 12px; min-width: 0; }
#beside .card:not(:only-child) { flex: auto; }
.controls { display: flex; flex-wrap: wrap; align-items: center; gap: 8px 16px; font-size: 14px; }
.controls label { display: flex; align-items: center; gap: 7px; min-width: 0; white-space: nowrap; }
#depth { width: 90px; }
#reset { margin-left: auto; }
#view { flex: 1 0 440px; width: 100%; height: 440px; min-height: 0; margin: 6px 0; cursor: grab; touch-action: none; }

.bar { width: min(400px, 88%); margin: 0 auto; font-size: 13px; text-align: center; }
.ramp { position: relative; height: 12px; margin: 3px 0 24px; border-radius: 2px; }
.ramp span { position: absolute; top: 12px; padding-top: 5px; transform: translateX(-50%); background: linear-gradient(var(--faint), var(--faint)) top / 1px 4px no-repeat; color: var(--faint); font-size: 12px; white-space: nowrap; }

#charts { display: grid; grid-auto-flow: dense; grid-template-columns: repeat(auto-fill, minmax(min(360px, 100%), 1fr)); gap: 12px; }
svg { display: block; width: 100%; user-select: none; }
svg text { fill: var(--faint); font-size: 13px; }
.grid { stroke: #e9edf1; }
.axis { fill: none; stroke: #a9b4bf; }
.curve { fill: none; stroke-width: 2; stroke-linecap: round; stroke-linejoin: round; }
.curve.dots { stroke-width: 6; }
.cursor { stroke: var(--accent); stroke-dasharray: 3 3; }
.dot { stroke: white; stroke-width: 1.5; }
.scrubs { cursor: ew-resize; touch-action: pan-y; }
.legend { display: flex; flex-wrap: wrap; justify-content: center; gap: 2px 14px; margin-top: 4px; font-size: 13px; }
.legend i { display: inline-block; width: 10px; height: 10px; margin-right: 5px; border-radius: 5px; }
.legend output { display: inline-block; min-width: 6.2em; margin-left: 5px; font-weight: 600; white-space: nowrap; }
.traces .legend { display: grid; grid-template-columns: repeat(auto-fit, minmax(250px, 1fr)); }
.traces .legend span { display: flex; align-items: baseline; }
.traces .legend output { margin-left: auto; text-align: right; }

.panels { grid-column: 1 / -1; }
.panel-grid { display: grid; grid-auto-columns: minmax(0, 400px); grid-auto-flow: column; grid-template-rows: repeat(var(--rows), auto); gap: 4px 8px; }
.panels figure { margin: 0; }
.panels figcaption { padding-left: 12%; font-size: 13px; font-weight: 600; }
.panels .grid { stroke: #f6dcdc; }
.panels .curve { stroke-width: 1.5; }
.panels text { font-size: 11px; }

#beside:has(.ecg) { flex: 2; }
.ecg .fine { stroke: #f9e1e1; stroke-width: 0.1; }
.ecg .bold { stroke: #eeb0b0; stroke-width: 0.15; }
.ecg .curve { stroke-width: 0.28; }
.ecg .cursor { stroke-width: 0.15; stroke-dasharray: 0.6 0.6; }
.ecg text { fill: var(--ink); font-size: 2.6px; font-weight: 600; }

.card.table { grid-column: 1 / -1; overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: 14px; }
th, td { padding: 4px 14px 4px 0; border-bottom: 1px solid var(--rule); text-align: left; white-space: nowrap; }
th { color: var(--faint); font-weight: 600; }

.segment { stroke: white; stroke-width: 1.5; }
svg .value { fill: var(--ink); font-weight: 600; pointer-events: none; }
svg .value.light { fill: white; }

dl, dd { margin: 0; }
dd small { color: var(--faint); font-size: 13px; font-weight: 400; }
section dl { columns: 330px; column-gap: 36px; font-size: 14px; }
section dl > div { display: flex; justify-content: space-between; gap: 14px; padding: 4px 0; border-bottom: 1px solid var(--rule); break-inside: avoid; }
section dd { text-align: right; }
#results dd, #computation dd, #parameters dt { flex: none; max-width: 60%; }
#parameters dl > div, section dl > div:has(.meaning) { flex-wrap: wrap; row-gap: 0; }
#parameters .meaning, #results .meaning { width: 100%; max-width: none; font-weight: normal; color: var(--faint); font-size: 12px; text-align: left; }
#results dd { font-weight: 600; }
#highlights dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)); gap: 12px; }
#highlights dl > div { display: flex; flex-direction: column; justify-content: space-between; padding: 8px 16px; }
#highlights dt { color: var(--faint); font-size: 13px; }
#highlights dd { font-size: 24px; font-weight: 600; }

@media (max-width: 860px) {
  #stage { flex-direction: column; }
  .panel-grid { grid-auto-flow: row; grid-template-columns: 1fr 1fr; grid-template-rows: none; }
}

@media print {
  body { background: white; print-color-adjust: exact; }
  #clock { position: static; }
  button, input, #speed { display: none; }
  .card { break-inside: avoid; }
}
</style>)page",
R"page(
</head>
<body>
<header>
  <h1 id="title">myofem report</h1>
  <p id="description"></p>
  <p class="caution">A computer simulation. myofem is a research tool, not a medical device.</p>
  <p id="failure" role="alert" hidden></p>
  <div id="warnings" role="alert" hidden></div>
  <noscript><p>This report needs JavaScript.</p></noscript>
</header>
<main>
  <div id="highlights"></div>
  <div id="clock" class="card" hidden>
    <button id="play" type="button">Play</button>
    <input id="time" type="range" min="0" max="1" step="any" value="0" aria-label="Time">
    <output id="now"></output>
    <select id="speed" aria-label="Speed">
      <option value="0.25">Slow</option>
      <option value="1" selected>Normal</option>
      <option value="4">Fast</option>
    </select>
  </div>
  <div id="stage">
    <section id="body" class="card" hidden>
      <div class="controls">
        <label>Show <select id="field"></select></label>
        <label id="cutting">Cut
          <select id="cut">
            <option value="none">None</option>
            <option value="front">From the front</option>
            <option value="side">From the side</option>
            <option value="top">From the top</option>
          </select>
          <input id="depth" type="range" min="0" max="1" step="0.005" value="0.5" aria-label="Depth of the cut">
        </label>
        <button id="reset" type="button">Reset view</button>
      </div>
      <canvas id="view" tabindex="0" role="img" aria-label="The tissue. Drag or use the arrow keys to turn it."></canvas>
      <p id="no-webgl" role="alert" hidden>The tissue cannot be drawn, because this browser has no
        WebGL 2 or has it turned off. Turn on graphics acceleration, or try another browser. The rest
        of the report works without it.</p>
      <div id="colours"></div>
      <p id="about-view" class="note"></p>
    </section>
    <div id="beside"></div>
  </div>
  <div id="charts"></div>
  <section id="results" class="card" hidden><h2>Results</h2><dl></dl></section>
  <section id="computation" class="card" hidden><h2>Computation</h2><dl></dl></section>
  <section id="parameters" class="card" hidden><h2>Parameters</h2><dl></dl></section>
</main>
<footer id="version"></footer>
<script id="data" type="application/json">@DATA@</script>
<script>
// Reads what io/report_text.hpp writes: a list of items, whose arrays are numbers in base 64.
"use strict";

const items = JSON.parse(document.getElementById("data").textContent);

const itemsOf = (...kinds) => items.filter((item) => kinds.includes(item.kind));
const namedValue = (kind, name) => itemsOf(kind).find((item) => item.name === name)?.value;

const digitValues = new Uint8Array(128);
[..."ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"].forEach((digit, value) => {
  digitValues[digit.charCodeAt(0)] = value;
});

function wholeNumbers(text, digits = 3) {
  const numbers = new Uint32Array(text.length / digits);
  for (let i = 0, at = 0; i < numbers.length; ++i) {
    for (let k = 0; k < digits; ++k) numbers[i] = numbers[i] * 64 + digitValues[text.charCodeAt(at++)];
  }
  return numbers;
}

/** The values of a packed array. NaN stands for no value. */
function unpack({ low, high, digits, text }) {
  const steps = 64 ** digits - 2;
  const numbers = wholeNumbers(text, digits);
  const values = new Float64Array(numbers.length);
  for (let i = 0; i < values.length; ++i) {
    const share = numbers[i] / steps;
    values[i] = share > 1 ? NaN : low === high ? low : low * (1 - share) + high * share;
  }
  return values;
}

/** The lowest and highest of some lists, without NaN. [0, 0] if there is none. */
function extent(lists) {
  let [low, high] = [Infinity, -Infinity];
  for (const values of lists) {
    for (const value of values) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return low <= high ? [low, high] : [0, 0];
}

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** The entries of rising `times` on either side of `time`, and the weight of the second. */
function bracket(times, time) {
  let [before, after] = [0, times.length - 1];
  while (after - before > 1) {
    const middle = (before + after) >> 1;
    if (times[middle] <= time) before = middle;
    else after = middle;
  }
  const span = times[after] - times[before];
  return [before, after, span > 0 ? clamp((time - times[before]) / span, 0, 1) : 0];
}

/** NaN outside the times. */
function valueAt(times, values, time) {
  const slack = 1e-5 * (times.at(-1) - times[0]);
  if (!(time >= times[0] - slack && time <= times.at(-1) + slack)) return NaN;
  const [before, after, weight] = bracket(times, time);
  return values[before] + weight * (values[after] - values[before]);
}
</script>)page",
R"page(
<script>
// Plain words, units and round numbers, from keys such as lv_dp_dt_max_mmhg_per_s.
"use strict";

const dictionary = (entries) => new Map(Object.entries(entries));

const unitWords = dictionary({
  ml: "mL", ul: "µL", l: "L", mmhg: "mmHg", kpa: "kPa", pa: "Pa", ms: "ms", s: "s", min: "min",
  hours: "h", mv: "mV", mm: "mm", cm: "cm", um: "µm", m: "m", mm2: "mm²", cm2: "cm²", mm3: "mm³",
  m2: "m²", deg: "°", percent: "%", j: "J", mj: "mJ", mn: "mN", g: "g", hz: "Hz", bpm: "/min",
  mb: "MB", millimolar: "mM", micromolar: "µM",
});

const spelledWords = dictionary({
  edv: "end-diastolic volume", esv: "end-systolic volume", edp: "end-diastolic pressure",
  esp: "end-systolic pressure", ef: "ejection fraction", sv: "stroke volume", dpdt: "dP/dt",
  qtc: "QTc", newton: "Newton", endo: "endocardial", epi: "epicardial", seconds: "run time",
  ranks: "MPI ranks", cauchy: "Cauchy", green: "Green", ea: "E/A",
});

const capitalWords =
  /^(lv|rv|la|ra|av|pv|qrs|qt|pr|st|rr|ecg|aha|gls|[mt]apse|lbbb|rbbb|crt|ep|emm?|mef|rms|simd|apd\d*|[hlpsv]\d)$/;

/** Names of the library's fields: the label, and the unit. */
const knownFields = dictionary({
  potential: ["Membrane potential", "mV"],
  extracellular_potential: ["Extracellular potential", "mV"],
  displacement: ["Displacement", "mm"],
  velocity: ["Velocity", "mm/ms"],
  wave_velocity: ["Conduction velocity", "mm/ms"],
  pressure: ["Pressure within the wall", "kPa"],
  action_potential_duration: ["Action potential duration", "ms"],
});

const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/** Removes the words of a unit from the end of a key's words, and returns the unit. */
function takeUnit(words) {
  const take = (from) => words.splice(from).map((word) => unitWords.get(word) ?? "/").join(" ");
  const isUnit = (word) => unitWords.has(word);
  const per = words.indexOf("per");
  if (per > 0 && per < words.length - 1 && words.slice(per + 1).every((w) => isUnit(w) || w === "per")) {
    const below = take(per + 1).replaceAll(" / ", "/");
    words.pop();
    const above = words.length > 1 && isUnit(words.at(-1)) ? take(-1) : "1";
    return `${above}/${below.includes(" ") ? `(${below})` : below}`;
  }
  // At the end of a key, "min" is a minimum.
  return words.length > 1 && isUnit(words.at(-1)) && words.at(-1) !== "min" ? take(-1) : "";
}

/** The label and the unit of a key. A name in any other style stays as it is. */
function describe(key) {
  if (!/^[a-z][a-z0-9]*(_[a-z0-9.]+)*$/.test(key) || key.length === 1) return { label: key, unit: "" };
  const words = key.replace(/(^|_)dp_dt(?=_|$)/, "$1dpdt").replace(/(^|_)e_over_a$/, "$1ea").split("_");
  const unit = key === "seconds" ? "s" : takeUnit(words);
  const spell = (word) => spelledWords.get(word) ?? (capitalWords.test(word) ? word.toUpperCase() : word);
  const label = words.map(spell).join(" ");
  return { label: words[0] === "dpdt" ? label : capitalised(label), unit };
}

function describeField(name, givenUnit, components) {
  let { label, unit } = describe(name);
  if (knownFields.has(name)) [label, unit] = knownFields.get(name);
  else if (/(^|_)(stress|tension|pressure)$/.test(name)) unit = "kPa";
  else if (/_time$/.test(name)) unit = "ms";
  unit = givenUnit || unit;
  if (name === "activation" && unit === "kPa") label = "Active tension";
  if (components > 1 && !knownFields.has(name)) label += ", magnitude";
  return { label, unit };
}

const withUnit = ({ label, unit }) => (unit ? `${label} (${unit})` : label);

/** Whole numbers stay whole. A missing value is a dash. */
function formatNumber(value, digits = 3) {
  if (!Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  let text;
  if (size !== 0 && (size < 1e-4 || size >= 1e12)) text = value.toExponential(Math.min(digits - 1, 2));
  else if (size >= 10 ** digits) text = Math.round(value).toLocaleString("en");
  else text = String(Number(value.toPrecision(digits)));
  return text.replaceAll("-", "−");
}

/** About `count` round values within a range, and the step between them. */
function roundTicks([low, high], count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => 1.4 * factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step - 1e-3);
  const length = clamp(Math.floor(high / step + 1e-3) - first + 1, 0, 50) || 0;
  return { step, values: Array.from({ length }, (_, k) => (first + k) * step) };
}

/** A range that is not empty. */
function widened([low, high]) {
  if (high - low > 1e-9 * Math.abs(high)) return [low, high];
  const margin = 0.1 * Math.abs(high) || 1;
  return [low - margin, high + margin];
}
</script>)page",
R"page(
<script>
// Makes elements. A user's names enter the page only as text nodes, here or through textContent.
"use strict";

const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const svgText = (x, y, anchor, text, attributes = {}) =>
  svg("text", { x, y, "text-anchor": anchor, ...attributes }, text);

const card = (kind, title, ...children) =>
  html("section", { class: `card ${kind}` }, html("h2", {}, title), ...children);
</script>)page",
R"page(
<script>
// The colours of curves and of fields, and the colour bar.
"use strict";

/** Okabe and Ito's, which colour-blind readers can tell apart. */
const curveColours = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

const noValueColour = [170, 170, 170];

/** From indigo through red to pale yellow, so that brightness alone gives the order. */
const colourStops = [
  [44, 52, 130], [108, 54, 156], [178, 58, 134], [228, 92, 88], [248, 156, 58], [252, 226, 112],
];

/** Red, green and blue at a share of the range. */
function colourAt(share) {
  if (Number.isNaN(share)) return noValueColour;
  const place = clamp(share, 0, 1) * (colourStops.length - 1);
  const k = Math.min(Math.floor(place), colourStops.length - 2);
  return colourStops[k].map((from, i) => Math.round(from + (place - k) * (colourStops[k + 1][i] - from)));
}

const cssColour = (colour) => `rgb(${colour.join(",")})`;
const shareOf = (value, [low, high]) => (value - low) / (high - low);

/** `missing` names the grey of places without a value, if there are any. */
function colourBar(title, range, missing = "") {
  const ramp = html("div", { class: "ramp" });
  ramp.style.background = `linear-gradient(to right, ${colourStops.map(cssColour).join(",")})`;
  // Long labels, as of a field that hardly varies, would overlap.
  const { values } = roundTicks(range, 5);
  const stride = values.some((value) => formatNumber(value, 8).length > 7) ? values.length - 1 : 1;
  for (const value of values.filter((_, k) => k % stride === 0)) {
    const tick = html("span", {}, formatNumber(value, 8));
    tick.style.left = `${100 * shareOf(value, range)}%`;
    ramp.append(tick);
  }
  const bar = html("div", { class: "bar" }, html("div", { class: "bar-title" }, title), ramp);
  if (missing) bar.append(html("div", { class: "legend" }, legendEntry(cssColour(noValueColour), missing)));
  return bar;
}

function legendEntry(colour, ...children) {
  const swatch = html("i");
  swatch.style.background = colour;
  return html("span", {}, swatch, ...children);
}
</script>)page",
R"page(
<script>
// The time that the tissue and all traces show, and its controls.
"use strict";

class Clock {
  /** At normal speed, the whole range takes this many ms to play. */
  static period = 6000;

  constructor(range, unit) {
    this.range = range;
    this.unit = unit;
    this.time = range[0];
    this.listeners = [];
    this.request = null;
    if (!(range[1] > range[0])) return;
    byId("clock").hidden = false;
    const slider = byId("time");
    [slider.min, slider.max] = range;
    slider.addEventListener("input", () => this.scrub(Number(slider.value)));
    byId("play").addEventListener("click", () => (this.request === null ? this.play() : this.pause()));
    const decimals = clamp(2 - Math.floor(Math.log10(range[1] - range[0])), 0, 12);
    this.follow((time) => {
      slider.value = time;
      byId("now").textContent = `${time.toFixed(decimals)} ${unit}`;
    });
  }

  /** Calls `listener` with the time, now and whenever it changes. */
  follow(listener) {
    this.listeners.push(listener);
    listener(this.time);
  }

  set(time) {
    this.time = clamp(time, ...this.range);
    for (const listener of this.listeners) listener(this.time);
  }

  scrub(time) {
    this.pause();
    this.set(time);
  }

  play() {
    const [start, end] = this.range;
    let before = null;
    const step = (now) => {
      const share = (Math.min(now - (before ?? now), 250) * Number(byId("speed").value)) / Clock.period;
      before = now;
      this.set(start + ((this.time - start + share * (end - start)) % (end - start)));
      this.request = requestAnimationFrame(step);
    };
    this.request = requestAnimationFrame(step);
    byId("play").textContent = "Pause";
  }

  pause() {
    cancelAnimationFrame(this.request);
    this.request = null;
    byId("play").textContent = "Play";
  }
}
</script>)page",
R"page(
<script>
// Traces, panels, loops and plots, as SVG.
"use strict";

const unpackCurves = (curves) =>
  curves.map((curve, k) => ({
    ...curve,
    x: unpack(curve.x),
    y: unpack(curve.y),
    times: unpack(curve.times),
    colour: curveColours[(curve.colour < 0 ? k : curve.colour) % curveColours.length],
  }));

function padded(range, share = 0.06) {
  const [low, high] = widened(range);
  return [low - share * (high - low), high + share * (high - low)];
}

/** A drawing with a grid, whose `x` and `y` take values to its own coordinates. */
class Axes {
  constructor(xRange, yRange, { width = 440, height = 250, xLabel = "", yLabel = "", small = false }) {
    Object.assign(this, { xRange, yRange, width });
    const yTicks = roundTicks(yRange, small ? 4 : height / 50).values;
    const longest = Math.max(3, ...yTicks.map((value) => formatNumber(value, 8).length));
    this.left = (yLabel ? 30 : 8) + 7.5 * longest;
    [this.right, this.top, this.bottom] = [width - 20, 6, height - (xLabel ? 40 : 22)];
    this.element = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img" });
    for (const value of roundTicks(xRange, small ? 3 : 6).values) {
      const x = this.x(value);
      this.add(svg("path", { class: "grid", d: `M${x} ${this.top}V${this.bottom}` }));
      this.add(svgText(x, this.bottom + 16, "middle", formatNumber(value, 8)));
    }
    for (const value of yTicks) {
      const y = this.y(value);
      this.add(svg("path", { class: "grid", d: `M${this.left} ${y}H${this.right}` }));
      this.add(svgText(this.left - 6, y + 4, "end", formatNumber(value, 8)));
    }
    this.add(svg("path", { class: "axis", d: `M${this.left} ${this.top}V${this.bottom}H${this.right}` }));
    this.add(svgText((this.left + this.right) / 2, height - 5, "middle", xLabel));
    this.add(svgText(-(this.top + this.bottom) / 2, 13, "middle", yLabel, { transform: "rotate(-90)" }));
  }

  x(value) {
    return this.left + shareOf(value, this.xRange) * (this.right - this.left);
  }

  y(value) {
    return this.bottom - shareOf(value, this.yRange) * (this.bottom - this.top);
  }

  add(child) {
    return this.element.appendChild(child);
  }

  /** A point without a value leaves a gap. */
  draw({ x, y, dots, colour }) {
    let d = "";
    for (let i = 0, joined = false; i < x.length; ++i) {
      const known = !Number.isNaN(x[i] + y[i]);
      const place = `${this.x(x[i]).toFixed(1)} ${this.y(y[i]).toFixed(1)}`;
      if (known) d += joined ? `L${place}` : `M${place}h0`;
      joined = known && !dots;
    }
    this.add(svg("path", { class: dots ? "curve dots" : "curve", d, stroke: colour }));
  }

  /** A dot that is at `place(time)`. */
  followWithDot(clock, colour, place) {
    const dot = this.add(svg("circle", { class: "dot", r: 4.5, fill: colour }));
    clock.follow((time) => {
      const [x, y] = place(time);
      dot.style.display = Number.isNaN(x + y) ? "none" : "";
      if (!Number.isNaN(x + y)) filled(dot, { cx: this.x(x), cy: this.y(y) }, []);
    });
  }

  /** A line at the time, which the pointer can drag. */
  followWithCursor(clock) {
    const line = this.add(svg("line", { class: "cursor", y1: this.top, y2: this.bottom }));
    clock.follow((time) => {
      const x = this.x(clamp(time, ...this.xRange));
      filled(line, { x1: x, x2: x }, []);
    });
    const scrub = (event) => {
      if (event.buttons !== 1) return;
      const box = this.element.getBoundingClientRect();
      const x = ((event.clientX - box.left) / box.width) * this.width;
      const [start, end] = this.xRange;
      clock.scrub(start + ((end - start) * (x - this.left)) / (this.right - this.left));
    };
    this.element.classList.add("scrubs");
    for (const type of ["pointerdown", "pointermove"]) this.element.addEventListener(type, scrub);
  }
}

const rangeOf = (curves, axis) => extent(curves.map((curve) => curve[axis]));
const legend = (entries) => html("div", { class: "legend" }, ...entries);

function tracesCard(item, clock) {
  const curves = unpackCurves(item.curves);
  const axes = new Axes(widened(rangeOf(curves, "x")), padded(rangeOf(curves, "y")), {
    height: 200, xLabel: `time (${clock.unit})`, yLabel: item.y_label,
  });
  axes.followWithCursor(clock);
  const entries = curves.map((curve) => {
    const { label, unit } = describe(curve.name);
    const reading = html("output");
    const at = (time) => valueAt(curve.x, curve.y, time);
    // The rounding of the stored values would show as a tiny number where there was zero.
    const noise = 1e-5 * (axes.yRange[1] - axes.yRange[0]);
    axes.draw(curve);
    axes.followWithDot(clock, curve.colour, (time) => [time, at(time)]);
    clock.follow((time) => {
      reading.textContent = `${formatNumber(Math.abs(at(time)) < noise ? 0 : at(time))} ${unit}`.trim();
    });
    return legendEntry(curve.colour, label, reading);
  });
  return card("traces", item.title, axes.element, legend(entries));
}

/** Twelve panels go down four columns, as on the paper of an ECG. */
function panelsCard(item, clock) {
  const curves = unpackCurves(item.curves);
  const ranges = [widened(rangeOf(curves, "x")), padded(rangeOf(curves, "y"))];
  const panels = curves.map((curve) => {
    const axes = new Axes(...ranges, { width: 290, height: 140, small: true });
    axes.followWithCursor(clock);
    axes.draw({ ...curve, colour: "#1d2733" });
    return html("figure", {}, html("figcaption", {}, describe(curve.name).label), axes.element);
  });
  const grid = html("div", { class: "panel-grid" }, ...panels);
  grid.style.setProperty("--rows", Math.ceil(panels.length / 4));
  const note = `${item.y_label} against time (${clock.unit}), to the same scale in every panel.`;
  return card("panels", item.title, grid, html("p", { class: "note" }, note));
}

function loopCard(loops, clock) {
  const curves = unpackCurves(loops.flatMap((loop) => loop.curves));
  const axes = new Axes(padded(rangeOf(curves, "x"), 0.12), padded(rangeOf(curves, "y")), {
    height: 280, xLabel: loops[0].x_label, yLabel: loops[0].y_label,
  });
  for (const curve of curves) axes.draw(curve);
  for (const { x, y, times, colour } of curves) {
    axes.followWithDot(clock, colour, (time) => [valueAt(times, x, time), valueAt(times, y, time)]);
  }
  const entries = curves.map((curve) => legendEntry(curve.colour, describe(curve.name).label));
  return card("loop", loops[0].title, axes.element, legend(curves.length > 1 ? entries : []));
}

/** Returns the colour bar. */
function drawImage(axes, { nx, ny, x, y, label, values: packed }) {
  const values = unpack(packed);
  const range = widened(extent([values]));
  const pixels = new ImageData(nx, ny);
  values.forEach((value, k) => {
    const at = 4 * ((ny - 1 - Math.floor(k / nx)) * nx + (k % nx));
    if (!Number.isNaN(value)) pixels.data.set([...colourAt(shareOf(value, range)), 255], at);
  });
  const canvas = html("canvas", { width: nx, height: ny });
  canvas.getContext("2d").putImageData(pixels, 0, 0);
  axes.add(svg("image", {
    href: canvas.toDataURL(), preserveAspectRatio: "none", x: axes.x(x[0]), y: axes.y(y[1]),
    width: axes.x(x[1]) - axes.x(x[0]), height: axes.y(y[0]) - axes.y(y[1]),
  }));
  return colourBar(label, range);
}

function plotCard(item) {
  const curves = unpackCurves(item.curves);
  const { image } = item;
  let ranges = ["x", "y"].map((axis) => padded(rangeOf(image ? [image, ...curves] : curves, axis), 0.04));
  const layout = { height: 290, xLabel: item.x_label, yLabel: item.y_label };
  if (image) {
    // Both axes get one scale.
    const { left, right, top, bottom } = new Axes(...ranges, layout);
    const sides = [right - left, bottom - top];
    const scale = Math.max(...ranges.map(([low, high], k) => (high - low) / sides[k]));
    ranges = ranges.map(([low, high], k) => [-1, 1].map((end) => (low + high + end * scale * sides[k]) / 2));
  }
  const axes = new Axes(...ranges, layout);
  const bar = image ? [drawImage(axes, image)] : [];
  for (const curve of curves) axes.draw(curve);
  const named = curves.filter((curve) => curve.name);
  const entries = named.map((curve) => legendEntry(curve.colour, withUnit(describe(curve.name))));
  return card("plot", item.title, axes.element, ...bar, legend(entries));
}
</script>)page",
R"page(
<script>
// The 17 segments of the left ventricle, seen from the apex (Cerqueira et al., 2002).
"use strict";

/** Each ring from the base inwards: its walls, anticlockwise from the anterior one, and its radii. */
const sixWalls = ["anterior", "anteroseptal", "inferoseptal", "inferior", "inferolateral", "anterolateral"];
const rings = [
  { level: "basal", walls: sixWalls, inner: 96, outer: 130 },
  { level: "mid", walls: sixWalls, inner: 62, outer: 96 },
  { level: "apical", walls: ["anterior", "septal", "inferior", "lateral"], inner: 26, outer: 62 },
];

/** The outline of each segment, and the place for its value. */
function bullseyeSegments() {
  const point = (radius, angle) => [-radius * Math.sin(angle), -radius * Math.cos(angle)];
  const segments = rings.flatMap(({ level, walls, inner, outer }) =>
    walls.map((wall, k) => {
      const [from, middle, to] = [-0.5, 0, 0.5].map((side) => (2 * Math.PI * (k + side)) / walls.length);
      const d = `M${point(outer, from)}A${outer} ${outer} 0 0 0 ${point(outer, to)}` +
        `L${point(inner, to)}A${inner} ${inner} 0 0 1 ${point(inner, from)}z`;
      return { name: `${level} ${wall}`, d, centre: point((inner + outer) / 2, middle) };
    }));
  const r = rings.at(-1).inner;
  const d = `M${r} 0A${r} ${r} 0 0 0 ${-r} 0A${r} ${r} 0 0 0 ${r} 0z`;
  return [...segments, { name: "apex", d, centre: [0, 0] }];
}

function bullseyeCard({ title, unit, values: given }) {
  const values = given.map((value) => value ?? NaN);
  const range = widened(extent([values]));
  const largest = Math.max(...range.map(Math.abs));
  const short = (value) => formatNumber(largest >= 10 ? Math.round(value) : value, largest >= 10 ? 6 : 2);
  const drawing = svg("svg", { viewBox: "-220 -152 440 304", role: "img" });
  bullseyeSegments().forEach(({ name, d, centre: [x, y] }, k) => {
    const share = shareOf(values[k], range);
    const tip = svg("title", {}, `${k + 1}, ${name}: ${formatNumber(values[k])} ${unit}`);
    drawing.append(
      svg("path", { class: "segment", d, fill: cssColour(colourAt(share)) }, tip),
      svgText(x, y + 4, "middle", short(values[k]), { class: share < 0.6 ? "value light" : "value" }));
  });
  drawing.append(
    svgText(0, -138, "middle", "Anterior"), svgText(0, 147, "middle", "Inferior"),
    svgText(-138, 4, "end", "Septal"), svgText(138, 4, "start", "Lateral"));
  const missing = values.some(Number.isNaN) ? "no value" : "";
  return card("bullseye", title, drawing, colourBar(unit, range, missing));
}
</script>)page",
R"page(
<script>
// An ECG on clinical paper. The drawing's units are the paper's millimetres.
"use strict";

const paperSpeed = 0.025; // mm/ms
const paperGain = 10; // mm/mV
const wholeBoxes = (length) => 5 * Math.ceil(length / 5);

function paperGrid(width, height, step, kind) {
  let d = "";
  for (let x = 0; x <= width; x += step) d += `M${x} 0V${height}`;
  for (let y = 0; y <= height; y += step) d += `M0 ${y}H${width}`;
  return svg("path", { class: kind, d });
}

/** The leads go down four columns, and each row starts with the pulse of 1 mV. */
function ecgCard(item, clock) {
  const curves = unpackCurves(item.curves);
  const leads = curves.filter(({ dots }) => !dots);
  const measured = curves.filter(({ dots }) => dots);
  const [start, end] = widened(rangeOf(curves, "x"));
  const rows = Math.ceil(leads.length / 4);
  const column = clamp(wholeBoxes((end - start) * paperSpeed + 2), 15, 250);
  const left = (k) => 10 + column * Math.floor(k / rows);
  const width = left(leads.length - 1) + column;

  let height = 0;
  const baselines = Array.from({ length: rows }, (_, row) => {
    const [low, high] = rangeOf(curves.filter((_, k) => (k % leads.length) % rows === row), "y");
    const baseline = height + clamp(wholeBoxes(high * paperGain + 1), 15, 80);
    height = baseline + clamp(wholeBoxes(-low * paperGain), 5, 80);
    return baseline;
  });
  const paper = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img" },
    paperGrid(width, height, 1, "fine"), paperGrid(width, height, 5, "bold"));
  const draw = (d, stroke) => paper.append(svg("path", { class: "curve", d, stroke }));
  const trace = ({ x, y }, k) => {
    const place = (i) =>
      `${(left(k) + (x[i] - start) * paperSpeed).toFixed(2)} ${(baselines[k % rows] - y[i] * paperGain).toFixed(2)}`;
    return `M${[...x.keys()].filter((i) => !Number.isNaN(y[i])).map(place).join("L")}`;
  };
  const [ink, other] = ["#1d2733", "#2f7fd0"];
  for (const y of baselines) draw(`M1 ${y}h1.5v${-paperGain}h5v${paperGain}h1.5`, ink);
  measured.forEach((curve, k) => draw(trace(curve, k), other));
  leads.forEach((curve, k) => {
    draw(trace(curve, k), ink);
    paper.append(svgText(left(k) + column - 2, baselines[k % rows] - 10.5, "end", curve.name));
  });

  const cursor = paper.appendChild(svg("path", { class: "cursor" }));
  clock.follow((time) => {
    const at = (clamp(time, start, end) - start) * paperSpeed;
    const lines = leads.map((_, k) => (k % rows === 0 ? `M${left(k) + at} 0V${height}` : ""));
    cursor.setAttribute("d", lines.join(""));
  });
  const keys = measured.length > 0 ? [legendEntry(ink, "Computed"), legendEntry(other, "Measured")] : [];
  const note = "25 mm/s and 10 mm/mV: a large box is 200 ms wide and 0.5 mV high.";
  return card("ecg", item.title, paper, legend(keys), html("p", { class: "note" }, note));
}
</script>)page",
R"page(
<script>
// Turns a moved mesh into triangles to paint: its surface, and the face that a cut lays open.
"use strict";

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const scaled = (a, factor) => a.map((x) => x * factor);
const sum = (a, b) => a.map((x, i) => x + b[i]);
const normalised = (a) => scaled(a, 1 / (Math.hypot(...a) || 1));

/** A painted corner has a position, a normal, its share of the colour range, and 1 if that is known. */
const cornerSize = 8;

class Shape {
  /** `points` has x, y and z of each vertex in turn, less `origin` and divided by `size`. */
  constructor(item, origin, size) {
    Object.assign(this, { dim: item.dim, coarsened: item.coarsened, meshCells: item.mesh_cells });
    const axes = item.points.map(unpack);
    this.points = new Float32Array(3 * axes[0].length);
    axes.forEach((values, d) => values.forEach((x, v) => (this.points[3 * v + d] = (x - origin[d]) / size)));
    this.cells = wholeNumbers(item.cells);
    this.triangles = this.dim === 2 ? this.cells : wholeNumbers(item.facets);
    this.findSmoothGroups();
    this.corners = new Float32Array(cornerSize * this.triangles.length);
  }

  /** Twice the area of each triangle, along its normal. */
  faceNormals(p) {
    const { triangles } = this;
    const normals = new Float32Array(triangles.length);
    for (let t = 0; t < triangles.length; t += 3) {
      const a = 3 * triangles[t], b = 3 * triangles[t + 1], c = 3 * triangles[t + 2];
      for (let d = 0; d < 3; ++d) {
        const i = (d + 1) % 3, j = (d + 2) % 3;
        normals[t + d] =
          (p[b + i] - p[a + i]) * (p[c + j] - p[a + j]) - (p[b + j] - p[a + j]) * (p[c + i] - p[a + i]);
      }
    }
    return normals;
  }

  /** Triangles share a normal at a vertex unless an edge is sharp. They may be wound either way. */
  findSmoothGroups() {
    const normals = this.faceNormals(this.points);
    const groupsAt = Array.from({ length: this.points.length / 3 }, () => []);
    const leaders = [];
    this.group = new Uint32Array(this.triangles.length);
    this.sign = new Int8Array(this.triangles.length);
    for (let t = 0; t < this.triangles.length; t += 3) {
      const normal = normalised([normals[t], normals[t + 1], normals[t + 2]]);
      for (let k = t; k < t + 3; ++k) {
        const groups = groupsAt[this.triangles[k]];
        let group = groups.find((g) => Math.abs(dot(leaders[g], normal)) > 0.6);
        if (group === undefined) groups.push((group = leaders.push(normal) - 1));
        this.group[k] = group;
        this.sign[k] = dot(leaders[group], normal) < 0 ? -1 : 1;
      }
    }
    this.groupCount = leaders.length;
  }

  /** The corners of the surface, with vertices at `points` and colours at `shares`. */
  surface(points, shares) {
    const { triangles, group, sign, corners } = this;
    const faces = this.faceNormals(points);
    const normals = new Float32Array(3 * this.groupCount);
    for (let k = 0; k < triangles.length; ++k) {
      for (let d = 0; d < 3; ++d) normals[3 * group[k] + d] += sign[k] * faces[k - (k % 3) + d];
    }
    for (let k = 0, at = 0; k < triangles.length; ++k, at += cornerSize) {
      const v = triangles[k];
      for (let d = 0; d < 3; ++d) {
        corners[at + d] = points[3 * v + d];
        corners[at + 3 + d] = sign[k] * normals[3 * group[k] + d];
      }
      corners[at + 6] = shares[v] || 0;
      corners[at + 7] = Number.isNaN(shares[v]) ? 0 : 1;
    }
    return corners;
  }

  /** Intervals as ribbons that face the viewer. */
  ribbons(points, shares, towards) {
    const corners = [];
    const point = (v) => [...points.subarray(3 * v, 3 * v + 3)];
    for (let c = 0; c < this.cells.length; c += 2) {
      const [a, b] = [this.cells[c], this.cells[c + 1]];
      const across = normalised(cross(sum(point(b), scaled(point(a), -1)), towards));
      for (const [v, side] of [[a, -1], [a, 1], [b, 1], [a, -1], [b, 1], [b, -1]]) {
        const known = Number.isNaN(shares[v]) ? 0 : 1;
        corners.push(...sum(point(v), scaled(across, 0.012 * side)), ...towards, shares[v] || 0, known);
      }
    }
    return new Float32Array(corners);
  }

  /** Where the tetrahedra meet the plane of points x with dot(normal, x) = offset. */
  section(points, shares, { normal, offset }) {
    const { cells } = this;
    const heights = new Float32Array(shares.length);
    for (let v = 0; v < heights.length; ++v) {
      heights[v] =
        normal[0] * points[3 * v] + normal[1] * points[3 * v + 1] + normal[2] * points[3 * v + 2] - offset;
    }
    const corners = [];
    const crossing = (a, b) => {
      const w = heights[a] / (heights[a] - heights[b]);
      for (let d = 0; d < 3; ++d) corners.push((1 - w) * points[3 * a + d] + w * points[3 * b + d]);
      corners.push(...normal, (1 - w) * (shares[a] || 0) + w * (shares[b] || 0));
      corners.push((Number.isNaN(shares[a]) ? 0 : 1 - w) + (Number.isNaN(shares[b]) ? 0 : w));
    };
    for (let c = 0; c < cells.length; c += 4) {
      let count = 0;
      for (let k = c; k < c + 4; ++k) count += heights[cells[k]] > 0 ? 1 : 0;
      if (count === 0 || count === 4) continue;
      const [above, below] = [[], []];
      for (let k = c; k < c + 4; ++k) (heights[cells[k]] > 0 ? above : below).push(cells[k]);
      // Of four crossed edges, the middle two are a diagonal of the quadrilateral.
      const edges = above.flatMap((a) => below.map((b) => [a, b]));
      for (const k of count === 2 ? [0, 1, 2, 1, 2, 3] : [0, 1, 2]) crossing(...edges[k]);
    }
    return new Float32Array(corners);
  }

  volume() {
    const { cells, points } = this;
    let total = 0;
    for (let c = 0; this.dim === 3 && c < cells.length; c += 4) {
      const edge = (k) => [0, 1, 2].map((d) => points[3 * cells[c + k] + d] - points[3 * cells[c] + d]);
      total += Math.abs(dot(edge(1), cross(edge(2), edge(3)))) / 6;
    }
    return total;
  }
}

/** The lowest and highest of dot(direction, x) over lists of points. */
function reach(lists, direction) {
  let [low, high] = [Infinity, -Infinity];
  for (const p of lists) {
    for (let i = 0; i < p.length; i += 3) {
      const height = direction[0] * p[i] + direction[1] * p[i + 1] + direction[2] * p[i + 2];
      low = Math.min(low, height);
      high = Math.max(high, height);
    }
  }
  return [low, high];
}
</script>)page",
R"page(
<script>
// The fields that the view can show: their values and the shape of the tissue at any time.
"use strict";

/** Calls `make` when the value is first needed. */
function lazy(make) {
  let value;
  return () => (value ??= make());
}

function magnitudes(components) {
  return components[0].map((_, v) => Math.sqrt(components.reduce((total, x) => total + x[v] * x[v], 0)));
}

/** The range of the colours. It leaves out the outer 0.5 % of the values if they would double it. */
function colourRange(lists) {
  const whole = extent(lists);
  const stride = Math.ceil((lists.length * lists[0].length) / 100000);
  const some = [];
  lists.forEach((values, k) => {
    for (let v = k % stride; v < values.length; v += stride) some.push(values[v]);
  });
  const sorted = Float64Array.from(some).filter(Number.isFinite).sort();
  const inner = [0.005, 0.995].map((share) => sorted[Math.round(share * (sorted.length - 1))]);
  const kept = (inner[1] - inner[0]) / (whole[1] - whole[0]);
  const clipped = kept > 0.02 && kept < 0.5;
  return { range: widened(clipped ? inner : whole), whole, clipped };
}

class Tissue {
  constructor() {
    const shapeItems = itemsOf("shape");
    const bounds = shapeItems[0].points;
    const origin = bounds.map(({ low, high }) => (low + high) / 2);
    this.size = Math.hypot(...bounds.map(({ low, high }) => high - low));
    const entry = (item) => [item.id, lazy(() => new Shape(item, origin, this.size))];
    this.shapes = new Map(shapeItems.map(entry));
    this.series = itemsOf("frames")[0];
    this.times = this.series?.frames.map((frame) => frame.time) ?? [];
    this.fields = [];
    this.series?.fields.forEach(([name, components], k) => {
      const arrays = lazy(() => this.series.frames.map((frame) => frame.fields[k].map(unpack)));
      if (name === "displacement") this.moves = arrays;
      const values = () => arrays().map((parts) => (name === "displacement" ? magnitudes(parts) : parts[0]));
      this.addField(name, namedValue("unit", name), components, this.series.shape, values, false);
    });
    for (const map of itemsOf("map")) {
      const unit = map.unit || namedValue("unit", map.name);
      this.addField(map.name, unit, map.components, map.shape, () => [unpack(map.values)], true);
    }
  }

  addField(name, unit, components, shapeId, makeValues, isMap) {
    const values = lazy(makeValues);
    this.fields.push({
      name, isMap, values, ...describeField(name, unit, components),
      shape: this.shapes.get(shapeId),
      moves: this.moves !== undefined && shapeId === this.series.shape,
      colours: lazy(() => colourRange(values())),
    });
  }

  /** The vertices of a field's shape. Between frames they move in straight lines. */
  points(field, time) {
    if (!field.moves) return field.shape().points;
    const points = field.shape().points.slice();
    const [before, after, weight] = bracket(this.times, time);
    this.moves()[before].forEach((from, d) => {
      const to = this.moves()[after][d];
      for (let v = 0; v < from.length; ++v) {
        points[3 * v + d] += ((1 - weight) * from[v] + weight * to[v]) / this.size || 0;
      }
    });
    return points;
  }

  /** The share of its colour range that a field has at each vertex. */
  shares(field, time) {
    const [before, after, weight] = field.isMap ? [0, 0, 0] : bracket(this.times, time);
    // At the time of a frame, a value that only its neighbour lacks is known.
    const from = field.values()[weight < 1 ? before : after];
    const to = field.values()[weight > 0 ? after : before];
    const { range } = field.colours();
    return from.map((value, v) => shareOf(value + weight * (to[v] - value), range));
  }

  /** The vertices at rest and at a dozen times, which the view must have room for. */
  poses() {
    const [field] = this.fields;
    const stride = Math.ceil(this.times.length / 12);
    const times = this.times.filter((_, k) => k % stride === 0 || k === this.times.length - 1);
    return [field.shape().points, ...(field.moves ? times.map((time) => this.points(field, time)) : [])];
  }
}
</script>)page",
R"page(
<script>
// Paints triangles with WebGL 2, in parallel projection and lit from beside the viewer.
"use strict";

const vertexShader = `#version 300 es
  layout(location = 0) in vec3 position;
  layout(location = 1) in vec3 normal;
  layout(location = 2) in vec2 value;
  uniform mat3 turn;
  uniform vec3 centre, scale;
  uniform vec4 plane;
  out vec3 facing;
  out vec2 shade;
  out float height;
  void main() {
    facing = normal * turn / max(length(normal), 1e-30);
    shade = value;
    height = dot(plane.xyz, position) - plane.w;
    gl_Position = vec4((position - centre) * turn * scale, 1.0);
  }`;

const fragmentShader = `#version 300 es
  precision highp float;
  uniform sampler2D colours;
  uniform vec3 grey;
  uniform vec2 contours;
  uniform float brightness;
  in vec3 facing;
  in vec2 shade;
  in float height;
  out vec4 pixel;
  void main() {
    float share = shade.x / max(shade.y, 1e-6);
    vec3 colour = texture(colours, vec2((0.5 + 255.0 * clamp(share, 0.0, 1.0)) / 256.0, 0.5)).rgb;
    float level = contours.x + contours.y * share;
    float slope = fwidth(level);
    if (slope > 1e-4) colour *= 0.6 + 0.4 * smoothstep(0.3, 1.0, abs(level - round(level)) / slope);
    if (shade.y < 0.5) colour = grey;
    // The edge of a cut is outlined.
    colour *= 0.45 + 0.55 * smoothstep(0.6, 1.6, -height / max(fwidth(height), 1e-9));
    if (height > 0.0) discard;
    // A face that looks at the viewer has exactly the colour of the bar.
    vec3 n = normalize(facing.z < 0.0 ? -facing : facing);
    float light = 0.55 + 0.45 * max(0.0, dot(n, vec3(-0.3, 0.35, 1.0)));
    pixel = vec4(colour * light * brightness, 1.0);
  }`;

class Painter {
  /** Null if the browser has no WebGL 2. */
  static on(canvas) {
    const gl = canvas.getContext("webgl2", { preserveDrawingBuffer: true });
    return gl && new Painter(gl);
  }

  constructor(gl) {
    this.gl = gl;
    const program = gl.createProgram();
    for (const [type, source] of [[gl.VERTEX_SHADER, vertexShader], [gl.FRAGMENT_SHADER, fragmentShader]]) {
      const shader = gl.createShader(type);
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    gl.linkProgram(program);
    gl.useProgram(program);
    this.uniform = (name) => gl.getUniformLocation(program, name);

    gl.bindBuffer(gl.ARRAY_BUFFER, gl.createBuffer());
    [3, 3, 2].forEach((size, k) => {
      gl.enableVertexAttribArray(k);
      gl.vertexAttribPointer(k, size, gl.FLOAT, false, 4 * cornerSize, 12 * k);
    });
    const ramp = Array.from({ length: 256 }, (_, k) => [...colourAt(k / 255), 255]).flat();
    gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 256, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(ramp));
    gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
    gl.uniform3fv(this.uniform("grey"), scaled(noValueColour, 1 / 255));
    gl.enable(gl.DEPTH_TEST);
  }

  /** Clears the canvas. Lines are drawn where contours[0] + contours[1] * share is whole. */
  begin({ right, up, towards, centre }, scale, contours) {
    const { gl } = this;
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix3fv(this.uniform("turn"), false, [...right, ...up, ...towards]);
    gl.uniform3fv(this.uniform("centre"), centre);
    gl.uniform3fv(this.uniform("scale"), scale);
    gl.uniform2fv(this.uniform("contours"), contours);
  }

  /** What lies beyond a `cut` is left out, and the rest is dimmed so that the cut face stands out. */
  paint(corners, cut = null) {
    const { gl } = this;
    gl.uniform4fv(this.uniform("plane"), cut ? [...cut.normal, cut.offset] : [0, 0, 0, 1]);
    gl.uniform1f(this.uniform("brightness"), cut ? 0.86 : 1);
    gl.bufferData(gl.ARRAY_BUFFER, corners, gl.DYNAMIC_DRAW);
    gl.drawArrays(gl.TRIANGLES, 0, corners.length / cornerSize);
  }
}
</script>)page",
R"page(
<script>
// The picture of the tissue, and its controls.
"use strict";

/** Three directions at right angles, of which `up` is kept. */
function frameOf(up, towards) {
  const right = normalised(cross(up, towards));
  return { right, up: normalised(up), towards: cross(right, normalised(up)) };
}

/** Turns the tissue by angles to the right and downwards. */
function turned({ right, up, towards }, rightwards, downwards) {
  const mix = (a, b, angle) => sum(scaled(a, Math.cos(angle)), scaled(b, -Math.sin(angle)));
  const level = mix(towards, right, rightwards);
  return frameOf(mix(up, level, downwards), mix(level, up, -downwards));
}

class View {
  constructor(tissue, clock) {
    Object.assign(this, { tissue, clock, canvas: byId("view"), pending: false });
    byId("body").hidden = false;
    this.painter = Painter.on(this.canvas);
    if (!this.painter) {
      for (const element of byId("body").children) element.hidden = element.id !== "no-webgl";
      return;
    }
    this.poses = tissue.poses();
    this.findHome();
    this.listFields();
    this.listen();
    this.reset();
    clock.follow(() => this.redraw());
  }

  /** The driver's view, or else one from -y. A flat body faces the viewer. */
  findHome() {
    const shape = this.tissue.fields[0].shape();
    const sides = itemsOf("shape")[0].points.map(({ low, high }) => (high - low) / this.tissue.size);
    const [given] = itemsOf("view");
    if (given) this.home = frameOf(given.up, given.towards);
    else if (sides[2] < 1e-6) this.home = frameOf([0, 1, 0], [0, 0, 1]);
    else this.home = frameOf([0, 0, 1], sides[0] < 1e-6 ? [1, 0, 0] : [0, -1, 0]);
    const middle = (axis) => scaled(axis, reach(this.poses, axis).reduce((a, b) => a + b) / 2);
    this.centre = Object.values(this.home).map(middle).reduce(sum);
    this.hollow = shape.dim === 3 && shape.volume() < 0.6 * sides[0] * sides[1] * sides[2];
    this.oblique = shape.dim === 3 && !given;
  }

  listFields() {
    const { fields } = this.tissue;
    byId("field").append(...fields.map((field, k) => html("option", { value: k }, withUnit(field))));
    byId("field").value = Math.max(0, fields.findIndex(({ name }) => name === "potential"));
    this.chooseField();
  }

  chooseField() {
    const field = (this.field = this.tissue.fields[byId("field").value]);
    const { range, whole, clipped } = field.colours();
    const timed = field.isMap && field.unit === "ms";
    const lacking = field.values().some((values) => values.some(Number.isNaN));
    const grey = timed ? "never" : "no value";
    byId("colours").replaceChildren(colourBar(withUnit(field), range, lacking ? grey : ""));
    byId("cutting").hidden = field.shape().dim < 3;

    const { step } = roundTicks(range, 10);
    this.contours = timed ? [range[0] / step, (range[1] - range[0]) / step] : [0, 0];
    const { series, times, moves } = this.tissue;
    const [lowest, highest] = whole.map((value) => formatNumber(value));
    const { coarsened, meshCells } = field.shape();
    const thinned = !field.isMap && series.offered > times.length;
    const notes = [
      "Drag to turn, Shift-drag to move, Ctrl-scroll or pinch to zoom.",
      timed && `Lines are ${formatNumber(step)} ms apart.`,
      clipped && `The colours leave out a few extremes: values run from ${lowest} to ${highest}.`,
      moves && !field.moves && "This map is shown on the shape at rest.",
      coarsened && `The mesh of ${formatNumber(meshCells)} cells is drawn coarser.`,
      thinned && `${formatNumber(times.length)} of ${formatNumber(series.offered)} frames are kept.`,
    ];
    byId("about-view").textContent = notes.filter(Boolean).join(" ");
    this.redraw();
  }

  reset() {
    byId("cut").value = this.hollow ? "front" : "none";
    byId("depth").value = 0.5;
    this.chooseCut();
  }

  /** Turns the cut face to the viewer. */
  chooseCut() {
    const { right, up, towards } = this.home;
    const cut = byId("cut").value;
    let frame = this.home;
    if (cut === "side") frame = frameOf(up, right);
    if (cut === "top") frame = frameOf(scaled(towards, -1), up);
    this.cutNormal = cut === "none" ? null : frame.towards;
    this.cutReach = reach(this.poses, frame.towards);
    byId("depth").disabled = cut === "none";
    if (this.oblique && cut !== "top") frame = turned(frame, cut === "none" ? -0.45 : 0, 0.3);
    this.camera = { ...frame, centre: this.centre };
    const halfSide = (axis) =>
      Math.max(...reach(this.poses, axis).map((x) => Math.abs(x - dot(axis, this.centre))));
    this.halfSides = [frame.right, frame.up, frame.towards].map(halfSide);
    this.zoom = 0.96;
    this.redraw();
  }

  /** In CSS pixels for each unit of length. */
  scale() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    return (this.zoom / 2) * Math.min(width / this.halfSides[0], height / this.halfSides[1]);
  }

  drag(dx, dy, moves) {
    const { right, up, centre } = this.camera;
    const shift = scaled(sum(scaled(right, -dx), scaled(up, dy)), 1 / this.scale());
    if (moves) this.camera.centre = sum(centre, shift);
    else this.camera = { ...turned(this.camera, dx / 150, dy / 150), centre };
    this.redraw();
  }

  magnify(factor) {
    this.zoom = clamp(this.zoom * factor, 0.2, 30);
    this.redraw();
  }

  listen() {
    const { canvas } = this;
    byId("field").addEventListener("change", () => this.chooseField());
    byId("cut").addEventListener("change", () => this.chooseCut());
    byId("depth").addEventListener("input", () => this.redraw());
    byId("reset").addEventListener("click", () => this.reset());
    new ResizeObserver(() => this.redraw()).observe(canvas);

    const pointers = new Map();
    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.clientX, event.clientY]);
    });
    for (const type of ["pointerup", "pointercancel"]) {
      canvas.addEventListener(type, (event) => pointers.delete(event.pointerId));
    }
    canvas.addEventListener("pointermove", ({ pointerId, clientX: x, clientY: y, shiftKey }) => {
      const before = pointers.get(pointerId);
      if (!before) return;
      const other = [...pointers.values()].find((place) => place !== before);
      pointers.set(pointerId, [x, y]);
      const gap = ([a, b]) => Math.hypot(a - other[0], b - other[1]) + 1;
      if (other) this.magnify(gap([x, y]) / gap(before));
      else this.drag(x - before[0], y - before[1], shiftKey);
    });
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.magnify(Math.exp(-clamp(event.deltaY, -20, 20) / 100));
    }, { passive: false });
    const arrows = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] };
    canvas.addEventListener("keydown", (event) => {
      const arrow = arrows[event.key];
      if (!arrow) return;
      event.preventDefault();
      this.drag(...arrow, event.shiftKey);
    });
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => {
      this.painter = Painter.on(canvas);
      this.redraw();
    });
  }

  redraw() {
    if (this.pending) return;
    this.pending = true;
    requestAnimationFrame(() => {
      this.pending = false;
      this.draw();
    });
  }

  draw() {
    const { canvas, painter, field, camera, tissue } = this;
    const sides = [canvas.clientWidth, canvas.clientHeight];
    const [width, height] = sides.map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const depth = 4 * Math.hypot(...this.halfSides);
    painter.begin(camera, [...sides.map((side) => (2 * this.scale()) / side), -1 / depth], this.contours);

    const shape = field.shape();
    const [points, shares] = [tissue.points(field, this.clock.time), tissue.shares(field, this.clock.time)];
    let cut = null;
    if (this.cutNormal && shape.dim === 3) {
      const [back, front] = this.cutReach;
      cut = { normal: this.cutNormal, offset: front + Number(byId("depth").value) * (back - front) };
      painter.paint(shape.section(points, shares, cut));
    }
    if (shape.dim === 1) painter.paint(shape.ribbons(points, shares, camera.towards));
    else painter.paint(shape.surface(points, shares), cut);
  }
}
</script>)page",
R"page(
<script>
// Lays out the page from the items.
"use strict";

/** Results that tell of the computation rather than the heart. */
const aboutComputation =
  /^(seconds|threads|ranks|warnings|simd_lanes|peak_memory_mb)$|(^|_)(unknowns|nodes|iterations|imbalance)(_|$)/;

/** Results that a clinician looks for first. */
const headlines = [
  "(ejection_fraction|ef)_percent", "edv_ml", "esv_ml", "peak_pressure_mmhg",
  "global_longitudinal_strain_percent", "(qrs|last_activation)_ms", "qt_ms", "axis_deg", "correlation",
].map((key) => new RegExp(`^(lv_)?${key}$`));

function showHeader() {
  const [{ title, version }] = itemsOf("about");
  document.title = byId("title").textContent = title;
  byId("description").textContent = namedValue("text", "description") ?? "";
  byId("version").textContent = `Made by myofem ${version}.`;
  const failure = namedValue("text", "failure");
  byId("failure").hidden = failure === undefined;
  if (failure !== undefined) byId("failure").textContent = `The run stopped early: ${failure}`;
  const warnings = itemsOf("warning");
  byId("warnings").hidden = warnings.length === 0;
  byId("warnings").append(...warnings.map(({ text }) => html("p", {}, html("strong", {}, "Warning: "), text)));
}

function showList(id, rows) {
  byId(id).hidden = rows.length === 0;
  for (const row of rows) byId(id).querySelector("dl").append(row);
}

function resultRow({ name, value }, digits) {
  const { label, unit } = describe(name);
  const small = html("small", {}, value === null ? "" : unit);
  const number = html("dd", {}, formatNumber(value, digits), " ", small);
  const reason = value === null ? namedValue("reason", name) : undefined;
  const more = reason ? [html("dd", { class: "meaning" }, reason)] : [];
  return html("div", { title: `${name} = ${value}` }, html("dt", {}, label), number, ...more);
}

function showNumbers() {
  const results = itemsOf("result");
  const rows = (wanted) =>
    results.filter(({ name }) => aboutComputation.test(name) === wanted).map((r) => resultRow(r, 4));
  showList("results", rows(false));
  showList("computation", rows(true));
  showList("parameters", itemsOf("parameter").map(({ name, value: [value, meaning] }) =>
    html("div", {}, html("dt", {}, name), html("dd", {}, value), html("dd", { class: "meaning" }, meaning))));
  const first = headlines.map((key) => results.find(({ name, value }) => key.test(name) && value !== null));
  const tiles = first.filter(Boolean).map((result) => resultRow(result, 3));
  if (tiles.length > 1) byId("highlights").append(html("dl", {}, ...tiles));
}

function tableCard({ title, rows: [names, ...rows] }) {
  const line = (tag, cells) => html("tr", {}, ...cells.map((text) => html(tag, {}, text)));
  const body = html("tbody", {}, ...rows.map((cells) => line("td", cells)));
  return card("table", title, html("table", {}, html("thead", {}, line("th", names)), body));
}

/** That of the frames, or else that of the traces. */
function timeRange(frameTimes) {
  if (frameTimes.length > 1) return [frameTimes[0], frameTimes.at(-1)];
  const curves = itemsOf("traces", "panels", "ecg", "loop").flatMap((item) => item.curves);
  const times = curves.map((curve) => (curve.times.text ? curve.times : curve.x)).filter(({ text }) => text);
  return extent(times.map(({ low, high }) => [low, high]));
}

/** An ECG goes beside the tissue, or else the first two charts that follow the time. */
function showCharts(clock, hasTissue) {
  const makers = {
    traces: tracesCard, panels: panelsCard, ecg: ecgCard, plot: plotCard, bullseye: bullseyeCard,
    table: tableCard,
  };
  const cards = [];
  for (const item of itemsOf("loop", ...Object.keys(makers))) {
    const loops = itemsOf("loop").filter(({ title }) => title === item.title);
    if (item.kind !== "loop") cards.push(makers[item.kind](item, clock));
    else if (item === loops[0]) cards.push(loopCard(loops, clock));
  }
  const matching = (kinds) => cards.filter((c) => c.matches(kinds));
  const beside = matching(".ecg").length > 0 ? matching(".ecg") : [".loop, .traces", ".plot"].flatMap(matching);
  byId("charts").append(...cards);
  if (hasTissue) byId("beside").append(...beside.slice(0, 2));
}

showHeader();
showNumbers();
const tissue = itemsOf("shape").length > 0 ? new Tissue() : null;
const clock = new Clock(timeRange(tissue?.times ?? []), namedValue("unit", "time") ?? "ms");
showCharts(clock, tissue !== null);
if (tissue) new View(tissue, clock);
</script>)page",
R"page(
</body>
</html>
)page",
};
// clang-format on

}  // namespace myofem::detail
