// Tables that sort by a click on a header, and filter by words and comparisons.
const PAGE = 200;
const collator = new Intl.Collator("en", { numeric: true });

// What a cell of a column of numbers counts as: "never" is longer than any interval.
function amount(cell) {
  if (typeof cell !== "string") return cell ?? MISSING;
  const found = /^(?:every )?(-?[\d,]*\.?\d+(?:e[-+]?\d+)?)/.exec(cell);
  if (found) return Number(found[1].replaceAll(",", ""));
  return /^(never|run to failure|∞)/.test(cell) ? Infinity : MISSING;
}

function comparer(column, isText, sign) {
  const text = (row) => String(row.cells[column] ?? "");
  return (first, second) => {
    const [a, b] = [first, second].map((row) => (isText ? MISSING : amount(row.cells[column])));
    if (isMissing(a) !== isMissing(b)) return isMissing(a) ? 1 : -1;
    return sign * (isMissing(a) ? collator.compare(text(first), text(second)) : (a > b) - (a < b));
  };
}

// "firm Ck>=2000" keeps the rows that hold the word, and whose Ck is at least that.
function tests(query, headers) {
  const squeezed = (text) => text.toLowerCase().replace(/[\s_]/g, "");
  const terms = query.toLowerCase().replace(/\s*([<>]=?|=)\s*/g, "$1").split(/\s+/).filter(Boolean);
  return terms.map((term) => {
    const [, name, sign, wanted] = /^(.+?)([<>]=?|=)(.+)$/.exec(term) ?? [];
    if (!name) return (row) => row.cells.some((c) => String(c ?? "").toLowerCase().includes(term));
    const names = headers.map(squeezed);
    const columns = names.flatMap((header, column) => (header.startsWith(squeezed(name)) ? [column] : []));
    if (!columns.length) return Object.assign(() => false, { unknown: name });
    const bound = amount(wanted);
    if (isMissing(bound)) return ({ cells }) => columns.some((c) => squeezed(String(cells[c])).startsWith(squeezed(wanted)));
    const column = columns.find((c) => names[c].replace("(%)", "") === squeezed(name)) ?? columns[0];
    return ({ cells }) => {
      const value = amount(cells[column]);
      return (sign.includes("=") && value === bound) || (sign[0] === "<" && value < bound) || (sign[0] === ">" && value > bound);
    };
  });
}

function enliven(holder) {
  const heads = [...holder.querySelectorAll("th")];
  const body = holder.querySelector("tbody");
  const [search, count, more] = ["input", "output", ".more"].map((s) => holder.querySelector(s));
  const data = JSON.parse(holder.querySelector("script")?.textContent ?? "null");
  const rows = data
    ? data.columns[0].map((_, place) => ({ cells: data.columns.map((column) => column[place]) }))
    : [...body.rows].map((line) => ({ line, cells: [...line.cells].map((cell) => cell.textContent) }));
  const headers = heads.map((head) => head.textContent);
  let order = rows;
  let most = data ? body.rows.length : Infinity;

  function lineOf(row) {
    if (row.line) return row.line;
    row.line = document.createElement("tr");
    row.cells.forEach((value, column) => {
      const cell = row.line.insertCell();
      cell.className = heads[column].className;
      cell.textContent = typeof value === "string" ? value : number(value, data.digits[column]);
    });
    return row.line;
  }

  function show() {
    const wanted = tests(search.value, headers);
    const kept = order.filter((row) => wanted.every((test) => test(row)));
    const lines = document.createDocumentFragment();
    kept.slice(0, most).forEach((row) => lines.append(lineOf(row)));
    body.replaceChildren(lines);
    const shown = kept.length > most ? `The first ${number(most)} of ` : "";
    const among = kept.length < rows.length ? ` that match, among ${number(rows.length)}` : "";
    count.textContent = shown || among ? `${shown}${number(kept.length)} row${kept.length === 1 ? "" : "s"}${among}` : "";
    const unknown = wanted.find((test) => test.unknown)?.unknown;
    if (unknown) count.textContent = `No column begins with "${unknown}".`;
    more.hidden = kept.length <= most;
  }

  heads.forEach((head, column) => {
    const button = document.createElement("button");
    button.textContent = head.textContent;
    head.replaceChildren(button);
    head.addEventListener("click", () => {
      const sign = head.ariaSort === "ascending" ? -1 : 1;
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.ariaSort = sign > 0 ? "ascending" : "descending";
      order = [...order].sort(comparer(column, head.classList.contains("text"), sign));
      show();
    });
  });
  search.addEventListener("input", show);
  more.addEventListener("click", () => {
    most += PAGE;
    show();
  });
  holder.querySelector(".controls").hidden = false;
  holder.querySelector(".unscripted")?.remove();
  show();
}

document.querySelectorAll(".sortable").forEach(enliven);
