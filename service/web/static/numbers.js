// Numbers and units for the eye. Every digit is in the API's answers.

const minus = (text) => text.replace(/^-(?=[0.]*$)/, "").replaceAll("-", "−");
const lastPlace = (u) => Number(u.toExponential(1).split("e")[1]) - 1;

// To the second digit of its uncertainty.
export function matching(value, u) {
  if (value == null) return "–";
  if (!(u > 1e-14 * Math.abs(value)) || !Number.isFinite(u)) return minus(String(Number(value.toPrecision(12))));
  const place = lastPlace(u);
  if (place >= -7 && place < 6) return minus(place < 0 ? value.toFixed(-place) : String(Math.round(value / 10 ** place) * 10 ** place));
  const digits = Math.floor(Math.log10(Math.abs(value))) - place;
  return digits < 0 ? "0" : minus(value.toExponential(Math.min(digits, 16)));
}

export const uncertainty = (u) => matching(u, u);
export const symbol = (unit) => (unit ?? "").replace(/deg([CF])/g, "°$1").replace("ohm", "Ω").replaceAll("*", "·");
export const over = (name, unit) => (unit === "1" ? name : `${name} / ${symbol(unit)}`);

// A decimal comma is refused: it could as well separate two numbers.
export function number(text) {
  if (text === undefined) return undefined;
  const value = Number(text.replace("−", "-"));
  if (!Number.isFinite(value)) throw new Error(`“${text}” is not a number; write it with a decimal point.`);
  return value;
}

export const numbers = (text) => text?.split(/[;\s]+|,\s+/).filter(Boolean).map(number);
