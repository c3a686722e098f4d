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
