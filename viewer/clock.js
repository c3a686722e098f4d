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
    this.markEvents();
    const decimals = clamp(2 - Math.floor(Math.log10(range[1] - range[0])), 0, 12);
    this.follow((time) => {
      slider.value = time;
      byId("now").textContent = `${time.toFixed(decimals)} ${unit}`;
    });
  }

  /** Each is a button under the slider. One that would cover the one before it goes a line lower. */
  markEvents() {
    const events = itemsOf("event").filter(({ value }) => value === clamp(value, ...this.range));
    events.sort((a, b) => a.value - b.value);
    const buttons = events.map(({ name, value }) => {
      const button = html("button", { type: "button", title: quantity(value, this.unit) }, name);
      button.addEventListener("click", () => this.scrub(value));
      return button;
    });
    byId("events").append(...buttons);
    new ResizeObserver(() => {
      const width = byId("events").clientWidth;
      const ends = [];
      buttons.forEach((button, k) => {
        const x = width * shareOf(events[k].value, this.range);
        const isLate = x + button.offsetWidth > width;
        const left = isLate ? x - button.offsetWidth : x;
        const line = [...ends, -Infinity].findIndex((end) => end < left);
        ends[line] = left + button.offsetWidth;
        button.classList.toggle("late", isLate);
        Object.assign(button.style, { left: `${left}px`, paddingTop: `${16 * line}px`, zIndex: 9 - line });
      });
      byId("events").style.height = `${16 * ends.length}px`;
    }).observe(byId("time"));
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
