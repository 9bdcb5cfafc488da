// Figures as people read them.

const LONG_COST = 13;

/** From a cost's exact text, which never passes through a Number. */
export function cost(text) {
  if (text === null) return "–";
  const [whole, fraction] = text.split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
}

/** The class of an element that shows `text`. */
export const fitting = (text) => (text.length > LONG_COST ? "long" : null);

/** A gap that is open never shows as 0%. */
export function percent(gap) {
  if (gap === null) return "–";
  if (gap > 0 && gap < 0.001) return "<0.1%";
  return `${(gap * 100).toLocaleString("en", { maximumFractionDigits: 1 })}%`;
}

export function duration(seconds) {
  if (seconds < 0.9995) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const whole = Math.round(seconds);
  const [count, large, small] =
    whole < 3600 ? [whole, "m", "s"] : [Math.floor(whole / 60), "h", "m"];
  return `${Math.floor(count / 60)}${large}${count % 60 ? ` ${count % 60}${small}` : ""}`;
}

export const moment = (text) =>
  new Date(text).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export function fileSize(bytes) {
  if (bytes < 1000) return counted(bytes, "byte");
  return bytes < 1e6 ? `${Math.round(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export const counted = (count, noun) =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
