const MISSING = 0 / 0;
const isMissing = (value) => Object.is(value, MISSING);

// Numbers as the rest of the page writes them.
function number(value, digits = 4) {
  if (value === null || isMissing(value)) return "–";
  if (!Number.isFinite(value)) return "∞";
  const size = Math.abs(value);
  if (size && !(size >= 1e-5 && size < 1e12)) return String(Number(value.toPrecision(digits)).toExponential());
  const decimals = Math.max(digits - 1 - Math.floor(Math.log10(size || 1)), 0);
  return value.toLocaleString("en-US", { maximumFractionDigits: decimals });
}

function percent(share) {
  return `${(Math.round(1000 * share) / 10 + 0).toFixed(1)}%`;
}
