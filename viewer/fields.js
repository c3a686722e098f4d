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
    this.origin = origin;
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
    const upstrokes = itemsOf("upstrokes").find(({ shape }) => shape === this.series?.shape);
    this.upstrokes = upstrokes && unpack(upstrokes.values);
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

  /** A point in mm, in the coordinates of the shapes. */
  place(point) {
    return point.map((x, d) => (x - this.origin[d]) / this.size);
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
    const upstrokes = field.name === "potential" && !field.isMap ? this.upstrokes : undefined;
    const [start, end] = [this.times[before], this.times[after]];
    // An upstroke takes about a millisecond, so the potential jumps where the wave passes.
    const jump = (v) => clamp(time - clamp(upstrokes[v], start + 0.5, end - 0.5) + 0.5, 0, 1);
    const jumps = (v) =>
      upstrokes && end - start > 1 && to[v] - from[v] > 20 && upstrokes[v] > start - 10 && upstrokes[v] < end + 10;
    return from.map((value, v) => shareOf(value + (jumps(v) ? jump(v) : weight) * (to[v] - value), range));
  }

  /** The vertices at rest and at a dozen times, which the view must have room for. */
  poses() {
    const [field] = this.fields;
    const stride = Math.ceil(this.times.length / 12);
    const times = this.times.filter((_, k) => k % stride === 0 || k === this.times.length - 1);
    return [field.shape().points, ...(field.moves ? times.map((time) => this.points(field, time)) : [])];
  }
}
