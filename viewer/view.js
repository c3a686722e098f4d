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
    this.paths = itemsOf("path").map(({ times, axes }) => ({ times: unpack(times), axes: axes.map(unpack) }));
    this.planes = itemsOf("heart").map(cardiacPlanes)[0] ?? new Map();
    byId("cut").prepend(...[...this.planes.keys()].map((name) => html("option", { value: name }, name)));
    this.findHome();
    this.listFields();
    this.listen();
    this.reset();
    clock.follow(() => this.redraw());
    probe(this.canvas, (x, y) => this.read(x, y));
    savable(byId("body"), { png: () => this.picture() }, () => this.caption());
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
    const stimulus = namedValue("event", "stimulus");
    const origin =
      stimulus === undefined ? "time 0 of the clock" : `the stimulus, at ${quantity(stimulus, "ms")} on the clock`;
    const notes = [
      "Drag to turn, Shift-drag to move, Ctrl-scroll or pinch to zoom.",
      timed && field.name.endsWith("_time") && times.length > 1 && `Times count from ${origin}.`,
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
    byId("cut").value = [...this.planes.keys(), this.hollow ? "front" : "none"][0];
    byId("depth").value = 0.5;
    this.chooseCut();
  }

  /** Turns the cut face to the viewer. */
  chooseCut() {
    const { right, up, towards } = this.home;
    const cut = byId("cut").value;
    const plane = this.planes.get(cut);
    let frame = plane?.frame ?? this.home;
    if (cut === "side") frame = frameOf(up, right);
    if (cut === "top") frame = frameOf(scaled(towards, -1), up);
    this.cutNormal = cut === "none" ? null : frame.towards;
    this.cutReach = reach(this.poses, frame.towards);
    if (plane) byId("depth").value = 1 - shareOf(dot(frame.towards, this.tissue.place(plane.point)), this.cutReach);
    this.sides = plane?.sides;
    byId("depth").disabled = cut === "none";
    if (this.oblique && !plane && cut !== "top") frame = turned(frame, cut === "none" ? -0.45 : 0, 0.3);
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
    const [across, down] = this.planes.size > 0 ? [100, 28] : [0, 0]; // for the names of the sides
    return (this.zoom / 2) * Math.min((width - across) / this.halfSides[0], (height - down) / this.halfSides[1]);
  }

  drag(dx, dy, moves) {
    const { right, up, centre } = this.camera;
    const shift = scaled(sum(scaled(right, -dx), scaled(up, dy)), 1 / this.scale());
    if (moves) this.camera.centre = sum(centre, shift);
    else this.camera = { ...turned(this.camera, dx / 150, dy / 150), centre };
    if (!moves && (dx || dy)) this.sides = undefined;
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
    listenToGestures(this);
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

  /** The field and its unit, and the time unless it is a map. */
  caption() {
    const timed = !this.field.isMap && this.tissue.times.length > 1;
    return withUnit(this.field) + (timed ? ` at ${byId("now").textContent}` : "");
  }

  /** With three pixels for each of the page, which is enough for print. */
  picture() {
    this.draw(3);
    const blob = pictureOf([this.canvas, byId("overlay")], 3, byId("colours"), this.caption());
    this.draw();
    return blob;
  }

  /** The value at a place in the window. */
  read(x, y) {
    const { camera, field } = this;
    const box = this.canvas.getBoundingClientRect();
    const at = [dot(camera.right, camera.centre) + (x - box.left - box.width / 2) / this.scale(),
      dot(camera.up, camera.centre) - (y - box.top - box.height / 2) / this.scale()];
    const hits = (this.painted ?? []).map(([corners, cut]) => pick(corners, camera, at, cut)).filter(Boolean);
    if (hits.length === 0) return "";
    const { share } = hits.reduce((a, b) => (b.height > a.height ? b : a));
    const [low, high] = field.colours().range;
    // The page holds three digits of the range.
    const decimals = clamp(2 - Math.floor(Math.log10(high - low)), 0, 20);
    const value = Number((low + share * (high - low)).toFixed(decimals));
    return `${field.label}: ${Number.isNaN(share) ? "no value" : quantity(value, field.unit)}`;
  }

  drawOverlay(sides, ratio) {
    const { camera, canvas, tissue } = this;
    const pen = Object.assign(byId("overlay"), { width: canvas.width, height: canvas.height }).getContext("2d");
    pen.scale(ratio, ratio);
    if (this.sides) drawSides(pen, sides, scaled(this.halfSides, this.scale()), this.sides);
    const project = (point) => {
      const offset = scaled(sum(tissue.place(point), scaled(camera.centre, -1)), this.scale());
      return [sides[0] / 2 + dot(offset, camera.right), sides[1] / 2 - dot(offset, camera.up)];
    };
    for (const path of this.paths) drawPath(pen, path, this.clock.time, project);
  }

  draw(ratio = devicePixelRatio) {
    const { canvas, painter, field, camera, tissue } = this;
    const sides = [canvas.clientWidth, canvas.clientHeight];
    const [width, height] = sides.map((side) => Math.round(side * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const depth = 4 * Math.hypot(...this.halfSides);
    painter.begin(camera, [...sides.map((side) => (2 * this.scale()) / side), -1 / depth], this.contours);

    const shape = field.shape();
    const [points, shares] = [tissue.points(field, this.clock.time), tissue.shares(field, this.clock.time)];
    let cut = null;
    this.painted = [];
    if (this.cutNormal && shape.dim === 3) {
      const [back, front] = this.cutReach;
      cut = { normal: this.cutNormal, offset: front + Number(byId("depth").value) * (back - front) };
      this.painted.push([shape.section(points, shares, cut)]);
    }
    const outside = shape.dim === 1 ? shape.ribbons(points, shares, camera.towards) : shape.surface(points, shares);
    this.painted.push([outside, cut]);
    for (const part of this.painted) painter.paint(...part);
    this.drawOverlay(sides, ratio);
  }
}
