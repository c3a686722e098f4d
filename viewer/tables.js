// The results, the parameters and other tables. They are tables, so that they paste as columns.
"use strict";

/** Results that tell of the computation rather than the heart. */
const aboutComputation =
  /^(seconds|threads|ranks|warnings|simd_lanes|peak_memory_mb)$|(^|_)(unknowns|nodes|iterations|imbalance|computed)(_|$)/;

/** Results that a clinician looks for first. */
const headlines = [
  "(ejection_fraction|ef)_percent", "edv_ml", "esv_ml", "peak_pressure_mmhg",
  "global_longitudinal_strain_percent", "(qrs|last_activation)_ms", "qt_ms", "axis_deg", "correlation",
].map((key) => new RegExp(`^(lv_)?${key}$`));

const tableRow = (tag, cells) => html("tr", {}, ...cells.map((text) => html(tag, {}, text)));

function tableCard({ title, rows }) {
  const body = html("tbody", {}, ...rows.slice(1).map((cells) => tableRow("td", cells)));
  const table = html("table", {}, html("thead", {}, tableRow("th", rows[0])), body);
  return savable(card("table", title, html("div", { class: "wide" }, table)), { csv: () => csvOf(rows) });
}

/** The words for a result's normal range, and whether it lies outside. Null is no limit. */
function normalOf({ name, value }) {
  const [low, high] = namedValue("normal", name) ?? [null, null];
  const [from, to] = [low, high].map((limit) => formatNumber(limit ?? NaN, 4));
  const words = low === null ? `at most ${to}` : high === null ? `at least ${from}` : `${from} to ${to}`;
  const outside = value !== null && (value < (low ?? -Infinity) || value > (high ?? Infinity));
  return { words: low === null && high === null ? "" : `${outside ? "outside the " : ""}normal ${words}`, outside };
}

function resultRow(result) {
  const { name, value } = result;
  const { label, unit } = describe(name);
  const { words, outside } = normalOf(result);
  const remark = value === null ? namedValue("reason", name) ?? "" : words;
  const row = tableRow("td", [label, formatNumber(value, 4).replaceAll(",", ""), value === null ? "" : unit, remark]);
  return filled(row, { title: `${name} = ${value}`, class: outside ? "outside" : "" }, []);
}

function resultTile(result) {
  const { label, unit } = describe(result.name);
  const { words, outside } = normalOf(result);
  return html("div", { title: `${result.name} = ${result.value}`, class: outside ? "outside" : "" },
    html("dt", {}, label),
    html("dd", {}, formatNumber(result.value, 3), " ", html("small", {}, unit)), html("dd", { class: "remark" }, words));
}

function showList(id, rows, csvRows) {
  byId(id).hidden = rows.length === 0;
  for (const row of rows) byId(id).querySelector("tbody").append(row);
  savable(byId(id), { csv: () => csvOf(csvRows) });
}

function showNumbers() {
  const results = itemsOf("result");
  for (const id of ["results", "computation"]) {
    const some = results.filter(({ name }) => aboutComputation.test(name) === (id === "computation"));
    const rows = some.map(({ name, value }) => [name, value, describe(name).unit, describe(name).label]);
    showList(id, some.map(resultRow), [["key", "value", "unit", "name"], ...rows]);
  }
  const parameters = itemsOf("parameter").map(({ name, value }) => [name, ...value]);
  showList("parameters", parameters.map((cells) => tableRow("td", cells)), [["name", "value", "meaning"], ...parameters]);
  const first = headlines.map((key) => results.find(({ name, value }) => key.test(name) && value !== null));
  const tiles = first.filter(Boolean).map(resultTile);
  if (tiles.length > 1) byId("highlights").append(html("dl", {}, ...tiles));
}

// A spreadsheet takes only a hyphen for a minus sign.
addEventListener("copy", (event) => {
  const text = getSelection().toString();
  if (!text.includes("\t")) return;
  event.clipboardData.setData("text/plain", text.replaceAll("−", "-").replace(/[^\t\n]+/g, asText));
  event.preventDefault();
});
