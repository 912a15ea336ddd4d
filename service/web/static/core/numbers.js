// Numbers, units and dates, as they are typed and as they are shown. Every digit is in the API's answers.

const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
const DISPLAY_DECIMALS = [0, 1, 2, 3, 4, 5];
const THOUSANDS = /^[-+]?[1-9]\d{0,2},\d{3}$/;

// One number, with a decimal point or a decimal comma. What could be read in two ways is refused.
export function parseNumber(text) {
  const plain = text.trim().replaceAll("−", "-");
  if (THOUSANDS.test(plain)) {
    throw new Error(`“${text}” could be ${plain.replace(",", ".")} or ${plain.replace(",", "")}; write one of those`);
  }
  const pointed = plain.replace(",", ".");
  if (!DECIMAL.test(pointed) || !Number.isFinite(Number(pointed))) throw new Error(`“${text}” is not a number`);
  return Number(pointed);
}

// Only semicolons separate numbers: a comma may be a decimal mark, and a space may group thousands.
export function parseNumbers(text) {
  const parts = text.split(";").filter((part) => part.trim());
  if (!parts.length) throw new Error(`“${text}” is not a number`);
  if (parts.some((part) => /\d,?\s+[-+−.\d]/.test(part))) {
    throw new Error(`“${text}” is not one number; put semicolons between several`);
  }
  return parts.map(parseNumber);
}

// A standard uncertainty in the value's unit, or as a percentage of the value.
export const parseSpread = (text) =>
  text.endsWith("%") ? { u_rel: shifted(parseNumber(text.slice(0, -1)), -2) } : { u: parseNumber(text) };

// The value times a power of ten, by moving its decimal point: 14 µm is 1.4e-5 m exactly as if it were typed.
export function shifted(value, places) {
  const [digits, exponent] = value.toExponential().split("e");
  return Number(`${digits}e${Number(exponent) + places}`);
}

const minus = (text) => text.replace(/^-(?=[0.]*$)/, "").replaceAll("-", "−");
const lastPlace = (u) => Number(u.toExponential(1).split("e")[1]) - 1;

export const exact = (value) => minus(String(value));

// To the second digit of its uncertainty.
export function matching(value, u) {
  if (value == null) return "–";
  if (!(u > 1e-14 * Math.abs(value)) || !Number.isFinite(u)) return exact(Number(value.toPrecision(12)));
  const place = lastPlace(u);
  if (place >= -7 && place < 0) return minus(value.toFixed(-place));
  if (place >= 0 && place < 6) return exact(Math.round(value / 10 ** place) * 10 ** place);
  const digits = Math.floor(Math.log10(Math.abs(value))) - place;
  return digits < 0 ? "0" : minus(value.toExponential(Math.min(digits, 16)));
}

// Shows values that came from one display with that display's decimals, and gives null for any others, such as means.
export function asDisplayed(values) {
  const fits = (decimals) => values.every((value) => Number(value.toFixed(decimals)) === value);
  const decimals = DISPLAY_DECIMALS.find(fits);
  return (value) => (decimals === undefined ? null : minus(value.toFixed(decimals)));
}

export const uncertainty = (u) => matching(u, u);
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const symbol = (unit) =>
  (unit ?? "")
    .replace(/deg([CF])/g, "°$1")
    .replace(/[Oo]hm|\u2126/, "Ω")
    .replace(/^[uμ](?=[VAm]$)/, "µ")
    .replaceAll("*", "·");
export const over = (name, unit) => (unit && unit !== "1" ? `${name} / ${symbol(unit)}` : name);

// The day on the user's own calendar, as YYYY-MM-DD.
export function day(when = new Date()) {
  const date = new Date(when);
  return [date.getFullYear(), date.getMonth() + 1, date.getDate()].map((n) => String(n).padStart(2, "0")).join("-");
}
