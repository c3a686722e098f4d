// The pointer, the wheel and the keys that turn, move and magnify the view.
"use strict";

function listenToGestures(view) {
  const { canvas } = view;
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
    if (other) view.magnify(gap([x, y]) / gap(before));
    else view.drag(x - before[0], y - before[1], shiftKey);
  });
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    view.magnify(Math.exp(-clamp(event.deltaY, -20, 20) / 100));
  }, { passive: false });
  const arrows = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] };
  canvas.addEventListener("keydown", (event) => {
    const arrow = arrows[event.key];
    if (!arrow) return;
    event.preventDefault();
    view.drag(...arrow, event.shiftKey);
  });
}
