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
