// The chart's scales. Each has `at`, from a value to a fraction of its length, and `ticks`.

import { cost } from "./units.js";

const LONGEST_LABEL = 9;
const TIME_TICKS = [
  [0.001, "1 ms"],
  [0.003, "3 ms"],
  [0.01, "10 ms"],
  [0.03, "30 ms"],
  [0.1, "0.1 s"],
  [0.3, "0.3 s"],
  [1, "1 s"],
  [3, "3 s"],
  [10, "10 s"],
  [30, "30 s"],
  [120, "2 min"],
  [600, "10 min"],
  [1800, "30 min"],
  [7200, "2 h"],
  [28_800, "8 h"],
  [86_400, "1 day"],
];

/** Logarithmic, since most steps come early. */
export function timeAxis(first, last, mostTicks) {
  const end = Math.max(last, 0.002);
  const start = Math.max(Math.min(first / 1.25, end / 4), 0.0005);
  const within = TIME_TICKS.filter(([seconds]) => start <= seconds && seconds <= end);
  const stride = Math.ceil(within.length / mostTicks);
  return {
    at: (seconds) => Math.log(Math.max(seconds, start) / start) / Math.log(end / start),
    ticks: within.filter((_, index) => index % stride === 0),
  };
}

/**
 * Linear, over the costs in `texts`. It works in BigInt, or costs above 2^53 could look alike.
 * Labels that would be long count from `base`.
 */
export function costAxis(texts, mostTicks) {
  const places = texts.reduce((most, text) => Math.max(most, text.split(".")[1]?.length ?? 0), 0);
  const units = texts.map((text) => toUnits(text, places));
  const least = units.reduce((one, other) => (other < one ? other : one));
  const most = units.reduce((one, other) => (other > one ? other : one));
  const step = roundStep(most - least, BigInt(mostTicks));
  const low = least - (((least % step) + step) % step);
  const count = Math.max(1, Number((most - low + step - 1n) / step));
  const marks = Array.from({ length: count + 1 }, (_, index) => low + step * BigInt(index));
  const exact = (mark) => cost(toText(mark, places));
  const isLong = marks.some((mark) => exact(mark).length > LONGEST_LABEL);
  const offset = (mark) => (low ? "+" : "") + brief(Number(toText(mark - low, places)));
  return {
    at: (text) => Number(toUnits(text, places) - low) / (Number(step) * count),
    ticks: marks.map((mark) => [toText(mark, places), (isLong ? offset : exact)(mark)]),
    base: isLong && low ? exact(low) : null,
  };
}

function roundStep(span, mostTicks) {
  for (let power = 1n; ; power *= 10n) {
    const step = [power, 2n * power, 5n * power].find((step) => step * mostTicks >= span);
    if (step) return step;
  }
}

function brief(number) {
  const isExtreme = number >= 1e15 || (number > 0 && number < 1e-4);
  const notation = isExtreme ? "scientific" : "compact";
  return number.toLocaleString("en", { notation, maximumSignificantDigits: 3 });
}

function toUnits(text, places) {
  const [whole, fraction = ""] = text.split(".");
  return BigInt(whole + fraction.padEnd(places, "0").slice(0, places));
}

function toText(units, places) {
  if (units < 0n) return `-${toText(-units, places)}`;
  if (!places) return String(units);
  const digits = String(units).padStart(places + 1, "0");
  return `${digits.slice(0, -places)}.${digits.slice(-places)}`.replace(/\.?0+$/, "");
}
