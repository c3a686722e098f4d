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
