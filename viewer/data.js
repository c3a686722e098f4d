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
