// The cost at any interval and prices, from a table of what happens in one cycle.
function priced(curve, Ck, Cp) {
  const { ages } = curve;

  // Each quantity is straight between the ages of a life in steps, and else a cubic in ln age.
  function cost(age) {
    let [low, high] = [0, ages.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      [low, high] = ages[middle] <= age ? [middle, high] : [low, middle];
    }
    const first = curve.steps ? low : Math.min(Math.max(low - 1, 0), ages.length - 4);
    const near = Array.from({ length: curve.steps ? 2 : 4 }, (_, offset) => first + offset);
    const gap = (a, b) => (curve.steps ? a - b : Math.log(a / b));
    const weights = near.map((i) => near.reduce((w, j) => (i === j ? w : (w * gap(age, ages[j])) / gap(ages[i], ages[j])), 1));
    const at = (column) => near.reduce((sum, place, k) => sum + weights[k] * column[place], 0);
    return (Cp * at(curve.planned) + Ck * at(curve.failures) + at(curve.other)) / at(curve.length);
  }

  function refined(low, high) {
    for (let step = 0; step < 60; step++) {
      const [a, b] = [0.382, 0.618].map((share) => low * (high / low) ** share);
      [low, high] = cost(a) <= cost(b) ? [low, b] : [a, high];
    }
    return low;
  }

  const failing = curve.failing && Cp * curve.failing[0] + Ck * curve.failing[1] + curve.failing[2];
  const rival = curve.failing && Cp <= (curve.highest_cost_ratio ?? Infinity) * Ck ? failing : null;
  const isAllowed = (age) => curve.allowed.some(([low, high]) => low <= age && age <= (high ?? Infinity));
  const costs = ages.map(cost);
  // Where a discounted curve turns flat, there is no local minimum.
  const risesAfter = (i) => costs.some((later, j) => j > i && later > costs[i] * (1 + curve.real_gain));
  const isDip = (i) => costs[i] < costs[i - 1] && costs[i] <= costs[i + 1] && risesAfter(i);
  const dips = curve.steps ?? ages.flatMap((_, i) => (isDip(i) ? [refined(ages[i - 1], ages[i + 1])] : []));
  const shortest = costs[0] < costs[1] ? [ages[0]] : [];
  const tried = [...shortest, ...dips, ...curve.allowed.flat()].filter((age) => age && isAllowed(age));
  let best = tried.reduce((a, b) => (isMissing(a) || cost(b) < cost(a) ? b : a), MISSING);
  const mayFail = curve.may_fail || (curve.set_age && !curve.constrained && Cp >= Ck);
  if (mayFail && !(cost(best) < (rival ?? costs.at(-1)) * (1 - curve.real_gain))) best = Infinity;
  const held = curve.set_age && best === curve.allowed.at(-1)?.[1];
  const least = best === Infinity ? rival ?? MISSING : cost(best);
  const flattery = Number.isFinite(best) && !held ? optimism(curve, Ck / Cp) : 0;
  return { cost, best, rival, isAllowed, held, least, expected: least * (1 + flattery) };
}

// The share by which the least Kaplan-Meier cost is understated.
function optimism(curve, ratio) {
  if (!curve.optimism) return 0;
  const [ratios, shares] = curve.optimism;
  const next = ratios.findIndex((each) => each > ratio);
  if (next <= 0) return shares.at(next);
  const part = Math.log(ratio / ratios[next - 1]) / Math.log(ratios[next] / ratios[next - 1]);
  return shares[next - 1] + part * (shares[next] - shares[next - 1]);
}

function ticks(top) {
  const power = 10 ** Math.floor(Math.log10(top / 4));
  const step = power * [1, 2, 5, 10].find((factor) => top / (power * factor) <= 6);
  return Array.from({ length: Math.floor(top / step) + 1 }, (_, index) => index * step);
}

function draw(chart, curve, model, interval) {
  const [left, right, top, bottom] = [72, 486, 14, 296];
  const marks = [interval, curve.interval, model.best].filter(Number.isFinite);
  const last = Math.min(Math.max(2.2 * curve.interval, 1.25 * Math.max(...marks)), curve.ages.at(-1));
  const least = Number.isFinite(model.least) && model.least > 0 ? model.least : model.cost(interval);
  const highest = 1.15 * Math.max(2 * least, model.cost(interval), Math.min(model.rival ?? 0, 4 * least));
  const x = (age) => left + ((right - left) * age) / last;
  const y = (cost) => bottom - ((bottom - top) * Math.min(cost, 50 * highest)) / highest;
  const add = (name, attributes, text = "") => {
    const element = document.createElementNS(chart.namespaceURI, name);
    Object.entries(attributes).forEach(([key, value]) => element.setAttribute(key, value));
    element.textContent = text;
    chart.append(element);
  };
  const path = (kind, points) => add("path", { class: kind, d: `M${points.join("L")}` });
  chart.replaceChildren();
  if (curve.oldest && curve.oldest < last) {
    add("rect", { class: "unseen", x: x(curve.oldest), y: top, width: right - x(curve.oldest), height: bottom - top });
  }
  for (const age of ticks(last)) {
    path("grid", [[x(age), top], [x(age), bottom]]);
    add("text", { x: x(age), y: bottom + 18, "text-anchor": "middle" }, number(age));
  }
  for (const cost of ticks(highest)) {
    path("grid", [[left, y(cost)], [right, y(cost)]]);
    add("text", { x: left - 6, y: y(cost) + 4, "text-anchor": "end" }, number(cost));
  }
  const even = Array.from({ length: 300 }, (_, index) => (last * (index + 1)) / 300);
  const ages = [...even, ...(curve.steps ? curve.ages : [])].filter((age) => age >= curve.ages[0] && age <= last);
  path("curve", ages.sort((a, b) => a - b).map((age) => [x(age), y(model.cost(age))]));
  if (model.rival && model.rival < highest) path("failing", [[left, y(model.rival)], [right, y(model.rival)]]);
  path("chosen", [[x(interval), top], [x(interval), bottom]]);
  if (Number.isFinite(model.best)) add("circle", { cx: x(model.best), cy: y(model.least), r: 5 });
}

function explore(holder) {
  const curve = JSON.parse(holder.querySelector("script").textContent);
  const fields = [...holder.querySelectorAll("input[type=number]")];
  const sliderOf = (field) => field.parentElement.querySelector("input[type=range]");
  const values = { Ck: curve.Ck, Cp: curve.Cp, interval: curve.interval };
  const age = (value) => `${number(value)} ${value === 1 ? curve.unit[0] : curve.unit[1]}`;
  const say = (name, value, text) => {
    const place = holder.querySelector(`output[name=${name}]`);
    [place.dataset.value, place.textContent] = [value, text];
    place.closest("div").hidden = !text;
  };

  function update() {
    const model = priced(curve, values.Ck, values.Cp);
    const { best, least, expected, rival } = model;
    const chosenCost = model.cost(values.interval);
    const rate = (cost) => `${number(cost)} ${curve.rate}`;
    const saving = (cost) => (rival ? 1 - cost / rival : MISSING);
    const against = (cost) => {
      if (!rival || !Number.isFinite(cost)) return "";
      const text = cost <= rival ? `Saves ${percent(saving(cost))}` : `Costs ${percent(-saving(cost))} more`;
      return text + (curve.guessed || model.held ? " (a guess)" : "");
    };
    const doubt = (at) => (curve.oldest && at > curve.oldest ? ", beyond the ages in the data" : "");
    const none = isMissing(best) ? "None meets the constraints" : rival === null ? `None up to ${age(curve.ages.at(-1))}` : curve.never;
    const idle = saving(expected) < curve.small_saving && curve.may_fail ? ": not worth planning" : "";
    const less = best === curve.ages[0] ? " or less" : "";
    say("best", best, Number.isFinite(best) ? age(best) + less + doubt(best) + idle : none);
    say("least", expected, Number.isFinite(least) ? rate(expected) : "");
    say("best_saving", saving(expected), Number.isFinite(best) ? against(expected) : "");
    const barred = curve.constrained && !model.isAllowed(values.interval) ? ", outside the constraints" : "";
    const extra = chosenCost > least * 1.0005 && least > 0 ? `, ${percent(chosenCost / least - 1)} over the least` : "";
    const raw = curve.optimism ? " on the curve" : "";
    say("cost", chosenCost, rate(chosenCost) + raw + extra + doubt(values.interval) + barred);
    say("saving", saving(chosenCost), against(chosenCost) && against(chosenCost) + raw);
    const chart = holder.querySelector("svg g");
    draw(chart, curve, model, values.interval);
    holder.querySelectorAll("[data-of]").forEach((key) => (key.hidden = !chart.querySelector(key.dataset.of)));
  }

  function set(field, value, typed) {
    const [low, high] = field.name === "interval" ? [curve.ages[0], curve.ages.at(-1)] : [1e-100, 1e100];
    const valid = value >= low && value <= high;
    field.setCustomValidity(valid ? "" : field.name === "interval" ? `Give an interval from ${number(low)} to ${number(high)}.` : "Give a cost above 0.");
    const wrong = fields.find((each) => each.validity.customError);
    holder.classList.toggle("stale", Boolean(wrong));
    holder.querySelector(".wrong").textContent = wrong?.validationMessage ?? "";
    if (!valid) return;
    values[field.name] = value;
    if (!typed) field.value = Number(value.toPrecision(6));
    sliderOf(field).value = Math.log10(value / curve[field.name]);
  }

  for (const field of fields) {
    field.addEventListener("input", () => update(set(field, field.valueAsNumber, true)));
    sliderOf(field).addEventListener("input", ({ target }) => {
      const shift = target.valueAsNumber;
      const value = curve[field.name] * 10 ** shift;
      update(set(field, shift ? Number(value.toPrecision(3)) : value));
    });
  }
  const reset = () => update(fields.forEach((field) => set(field, curve[field.name])));
  holder.querySelector("button").addEventListener("click", reset);
  reset();
  holder.closest("section").hidden = false;
}

document.querySelectorAll(".what-if").forEach(explore);
