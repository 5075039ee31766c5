// Draws the front, and shows the plan that a click or a slider picks. Users' text is only ever set as text.
(() => {
  "use strict";
  const $ = (id) => document.getElementById(id);
  const data = JSON.parse($("data").textContent);
  const { lcc, delay, recommended, trainHours } = data;
  const TOLERANCE = 1e-12, last = lcc.length - 1;
  const BLUE = "#0072b2", ORANGE = "#d55e00", GREEN = "#007a59", GREY = "#5a6573";
  const atMost = (value, bound) => value <= bound + TOLERANCE * Math.abs(bound);
  const allowedDelay = (1 - data.floor + 2e-16) * trainHours, moved = { budget: null, timeValue: null };
  let shown = recommended;

  const figure = (value, digits) => value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
  const scaleOf = (value) => [[1e9, "billion"], [1e6, "million"]].find(([size]) => Math.abs(value) >= size) || [1, ""];
  const words = (...parts) => parts.filter(Boolean).join(" ");
  function money(value) {
    const [size, word] = scaleOf(value), small = Math.abs(value) < (size > 1 ? 10 * size : 100);
    let digits = 0;
    if (size > 1e6 && small) digits = 3;
    else if (size > 1 || small) digits = 2;
    return words(figure(value / size, digits), word, data.currency);
  }
  const hours = (value) => Math.abs(value) >= 10 ? figure(value, 1) : String(+value.toPrecision(3));
  const service = (lost) => trainHours ? 100 * (1 - lost / trainHours) : lost;
  function percent(lost) {
    const digits = lost ? Math.min(10, Math.max(2, -Math.floor(Math.log10(lost / trainHours)))) : 2;
    return figure(service(lost), digits) + "%";
  }

  function add(parent, tag, attributes = {}, text = "") {
    const node = parent instanceof SVGElement ? document.createElementNS(parent.namespaceURI, tag) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  // Returns the plan at a point of the front. Each point lists only the options that differ from the point before.
  function planAt(point) {
    const options = [];
    for (let i = 0; i <= point; i++) for (const option of data.changes[i]) options[data.options[option][0]] = option;
    return { lcc: lcc[point], delay: delay[point], options };
  }

  // Shows the best plan under the study's own model, with the budget and time value of any slider that has been moved.
  // Once the time value has been moved, the aim is the lowest total cost, whatever the model.
  function best(moved) {
    const budget = moved.budget ?? (data.obeysBudget ? data.budget : Infinity);
    const mostDelay = data.obeysFloor ? allowedDelay : Infinity, price = data.annuity * (moved.timeValue ?? data.timeValue);
    const aim = moved.timeValue === null ? data.aim : "total";
    const value = (plan) => aim === "total" ? plan.lcc + price * plan.delay : plan[aim];
    const plans = [recommended, ...data.models, ...lcc.map((cost, point) => ({ lcc: cost, delay: delay[point], point }))]
      .filter((plan) => atMost(plan.lcc, budget) && atMost(plan.delay, mostDelay));
    const least = plans.reduce((sofar, plan) => Math.min(sofar, value(plan)), Infinity);
    const tied = plans.filter((plan) => atMost(value(plan), least));
    const found = tied.find((plan) => tied.every((other) => atMost(plan.lcc, other.lcc)));
    const title = { total: "Lowest total cost", delay: "Least delay", lcc: "Lowest cost" }[aim];
    const within = [budget < Infinity && money(budget), data.obeysFloor && "the service floor"].filter(Boolean).join(" and ");
    show(found && (found.options ? found : planAt(found.point)), words(title, within && `within ${within}`));
    if (found && moved.budget !== null) $("shown").firstChild.after(Object.assign(document.createElement("p"), { id: "unspent", textContent: whyUnspent(found, plans, aim) }));
  }

  // Returns why `plan` is the best although dearer `plans` with less delay are within the budget, or "" if there are none.
  function whyUnspent(plan, plans, aim) {
    const dearer = plans.filter((other) => other.lcc > plan.lcc && !atMost(plan.delay, other.delay));
    if (!dearer.length) return atMost(plan.delay, delay[last]) ? "No plan has less delay, whatever it costs." : "";
    if (aim === "lcc") return "More money would buy less delay, but the aim is the lowest cost.";
    const paysFrom = (other) => (other.lcc - plan.lcc) / (plan.delay - other.delay) / data.annuity;
    const next = dearer.reduce((a, b) => paysFrom(b) < paysFrom(a) ? b : a);
    return `More is not worth spending. The best further step costs ${money(next.lcc - plan.lcc)} and saves `
      + `${hours(plan.delay - next.delay)} ${data.delayUnit} a year. It pays only if an hour of delay is worth over `
      + `${money(paysFrom(next))}, and you value it at ${money(moved.timeValue ?? data.timeValue)}.`;
  }

  // Returns the message for a budget that no plan fits.
  function whyNone() {
    const point = delay.findIndex((lost) => !data.obeysFloor || atMost(lost, allowedDelay));
    const cheapest = Math.min(lcc[point] ?? Infinity, recommended.lcc);
    return `No plan is this cheap. The cheapest${data.obeysFloor ? " that meets the floor" : ""} costs ${money(cheapest)}.`;
  }

  // Shows a plan beside the chart, compared with the recommended one. `snapped` adds that the page holds only some plans.
  function show(plan, title, snapped = data.thinned) {
    const panel = $("shown"), rows = $("whole-plan");
    shown = plan;
    panel.replaceChildren();
    rows.replaceChildren();
    Object.assign(panel.dataset, { lcc: plan ? plan.lcc : "", delayHours: plan ? plan.delay : "" });
    add(panel, "h3", {}, title);
    draw();
    if (!plan) return add(panel, "p", {}, whyNone());
    const differ = plan.options.flatMap((option, i) => option === recommended.options[i] ? [] : [i]);
    function against(change, format) {
      if (!differ.length) return "";
      return ` (${change < 0 ? "−" : "+"}${format(Math.abs(change))})`;
    }
    add(panel, "p", {}, `Cost: ${money(plan.lcc)}${against(plan.lcc - recommended.lcc, money)}`);
    add(panel, "p", {}, `Delay: ${hours(plan.delay)} ${data.delayUnit} a year${against(plan.delay - recommended.delay, hours)}`);
    if (trainHours) add(panel, "p", {}, `Service reliability: ${percent(plan.delay)}`);
    if (data.budget !== null && !atMost(plan.lcc, data.budget)) add(panel, "p", { class: "broken" }, "Over the study's budget.");
    if (data.floor !== null && !atMost(plan.delay, allowedDelay)) add(panel, "p", { class: "broken" }, "Below the service floor.");
    if (snapped) add(panel, "p", { class: "note" }, "Snapped to the plans that this page holds.");
    if (plan !== recommended) add(panel, "p", {}, differ.length ? "Changes from the recommended plan:" : "This is the recommended plan.");
    const list = add(panel, "ul");
    for (const i of differ) add(list, "li", {}, `${data.components[i]}: ${data.options[recommended.options[i]][1]} → ${data.options[plan.options[i]][1]}`);
    plan.options.forEach((option, i) => {
      const row = add(rows, "tr");
      for (const text of [data.components[i], ...data.options[option].slice(1)]) add(row, "td", {}, text);
    });
  }

  // Returns an axis for `values` between two pixel positions: `at` places a value, and there are up to about `count` ticks.
  function axis(values, from, to, count) {
    let low = Math.min(...values), high = Math.max(...values);
    const margin = 0.05 * (high - low) || 0.01 * Math.abs(high) || 1;
    [low, high] = [low - margin, high + margin];
    const power = 10 ** Math.floor(Math.log10((high - low) / count));
    const step = power * [1, 2, 5, 10].find((size) => size * power >= (high - low) / count), ticks = [];
    for (let i = Math.ceil(low / step); i * step <= high && ticks.length < 20; i++) ticks.push(i * step);
    const digits = Math.min(12, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
    return { at: (value) => from + (to - from) * (value - low) / (high - low), ticks, digits };
  }

  // Draws the chart, with its budget line at `budget`. A print has the study's own, wherever the slider stands.
  function draw(width = $("chart").clientWidth, budget = moved.budget ?? data.budget) {
    const narrow = width < 520, height = narrow ? 270 : 290, right = width - 8, top = 8, bottom = height - 40;
    const marked = [recommended, ...data.marked], [size, word] = scaleOf(lcc[last] / 2);
    const costs = [lcc[0], lcc[last], ...marked.map((plan) => plan.lcc)];
    const levels = [delay[0], delay[last], ...marked.map((plan) => plan.delay)].map(service);
    // One plan alone gives the axis no range, and the default range would run past 100%.
    if (trainHours && new Set(levels).size === 1) levels.push(100, 2 * levels[0] - 100);
    // A budget or floor far outside the front would flatten the curve, so such a limit is only named at the chart's edge.
    function near(value, values) {
      const low = Math.min(...values), high = Math.max(...values);
      return value !== null && Math.abs(2 * value - low - high) <= 3 * (high - low);
    }
    const floor = data.floor === null ? null : 100 * data.floor;
    const hasBudget = near(budget, costs), hasFloor = near(floor, levels);
    const up = axis([...levels, ...(hasFloor ? [floor] : [])], bottom, top, 6);
    const left = 26 + 7.6 * Math.max(4, ...up.ticks.map((tick) => figure(tick, up.digits).length));  // clear of the axis's title
    const across = axis([...costs, ...(hasBudget ? [budget] : [])].map((cost) => cost / size), left, right, narrow ? 4 : 8);
    const x = (cost) => across.at(cost / size), y = (lost) => up.at(service(lost));

    $("chart").innerHTML = `<svg class="drawn" role="img" aria-label="The efficient plans" viewBox="0 0 ${width} ${height}"></svg>`;
    const svg = $("chart").firstChild;
    const line = (x1, y1, x2, y2, stroke, dashes = "") => add(svg, "line", { x1, y1, x2, y2, stroke, "stroke-dasharray": dashes });
    const text = (px, py, anchor, content, more = {}) => add(svg, "text", { x: px, y: py, "text-anchor": anchor, ...more }, content);
    const dot = (plan, r, paint) => add(svg, "circle", { cx: x(plan.lcc), cy: y(plan.delay), r, ...paint });
    for (const tick of across.ticks) {
      line(across.at(tick), top, across.at(tick), bottom, "#e9ecef");
      text(across.at(tick), bottom + 15, "middle", figure(tick, across.digits));
    }
    for (const tick of up.ticks) {
      line(left, up.at(tick), right, up.at(tick), "#e9ecef");
      text(left - 5, up.at(tick) + 4, "end", figure(tick, up.digits));
    }
    const unit = words(word, data.currency);
    text((left + right) / 2, height - 5, "middle", `Life-cycle cost${unit && ` (${unit})`}`);
    text(-(top + bottom) / 2, 11, "middle", trainHours ? "Service reliability (%)" : "Delay (hours a year)", { transform: "rotate(-90)" });
    // Each label takes the first free place round its point, so that no label covers another label or a marked plan.
    const taken = marked.map((plan) => ({ x: x(plan.lcc) - 8, y: y(plan.delay) - 8, w: 16, h: 16 }));
    function label(content, places, from) {
      const boxes = places.map(([px, py, side]) => ({ x: side > 0 ? px : px - 7.4 * content.length, y: py - 14, w: 7.4 * content.length, h: 20, px, py, side }));
      const clashes = (a) => (a.x < left || a.x + a.w > width || a.y < 0 || a.y + a.h > bottom ? 9 : 0)
        + taken.filter((b) => a.x < b.x + b.w && b.x < a.x + a.w && a.y < b.y + b.h && b.y < a.y + a.h).length;
      const box = boxes.reduce((a, b) => clashes(b) < clashes(a) ? b : a);
      taken.push(box);
      if (from) line(...from, box.px - 3 * box.side, box.py - 4, GREY);
      text(box.px, box.py, box.side > 0 ? "start" : "end", content, { class: "label" });
    }
    const corner = [6, 22, 38].map((rise) => [right, bottom - rise, -1]);
    if (hasBudget) line(x(budget), top, x(budget), bottom, GREY, "6 4").id = "budget-line";
    if (hasBudget) label("Budget", [bottom - 6, top + 11].flatMap((py) => [1, -1].map((side) => [x(budget) + 4 * side, py, side])));
    else if (budget !== null) label("Budget: off the chart", corner);
    if (hasFloor) line(left, up.at(floor), right, up.at(floor), GREEN, "6 4");
    if (hasFloor) label("Service floor", [-5, 14].flatMap((dy) => [[right, up.at(floor) + dy, -1], [left + 4, up.at(floor) + dy, 1]]));
    else if (floor !== null) label("Floor: off the chart", corner);

    const steps = lcc.map((cost, i) => `${i ? "H" : "M"}${x(cost).toFixed(1)}${i ? "V" : " "}${y(delay[i]).toFixed(1)}`);
    add(svg, "path", { d: steps.join(""), fill: "none", stroke: BLUE, "stroke-width": 1.5 });
    const at = (i) => ({ lcc: lcc[i], delay: delay[i] });
    if (lcc.length <= 400) lcc.forEach((_, i) => dot(at(i), 2.2, { fill: BLUE }));
    if (data.corners.length <= 200) data.corners.forEach((i) => dot(at(i), 3.8, { fill: BLUE }));

    for (const plan of [...marked].reverse()) {
      dot(plan, plan === recommended ? 7 : 5, { fill: plan === recommended ? ORANGE : "#fff", stroke: ORANGE, "stroke-width": 2 });
    }
    for (const plan of marked) {
      const px = x(plan.lcc), py = y(plan.delay);
      const sides = marked.some((other) => x(other.lcc) > px && x(other.lcc) < px + 120 && Math.abs(y(other.delay) - py) < 40) ? [-1, 1] : [1, -1];
      label(plan.name, sides.flatMap((side) => [26, -14, 46, -32, 66, 86].map((dy) => [px + 16 * side, py + dy, side])), [px, py]);
    }
    if (shown && shown !== recommended) dot(shown, 10, { id: "picked", fill: "none", stroke: "#1b2430", "stroke-width": 2 });

    svg.addEventListener("click", (event) => {
      const box = svg.getBoundingClientRect(), zoom = width / box.width;
      const away = (plan) => Math.hypot(x(plan.lcc) - (event.clientX - box.left) * zoom, y(plan.delay) - (event.clientY - box.top) * zoom);
      const point = lcc.reduce((best, _, i) => away(at(i)) < away(at(best)) ? i : best, 0);
      const mark = [...marked].sort((a, b) => away(a) - away(b))[0];
      if (away(mark) <= away(at(point)) + 1) show(mark, mark.name, false);
      else show(planAt(point), "The plan you clicked", false);
    });
  }

  function set(id, value) {
    $(id).value = value;
    $(`${id}-box`).value = Math.ceil(value * 100) / 100;
  }

  // Keeps a slider and its number box in step, and calls `choose` with each new value.
  function slider(id, least, most, choose) {
    Object.assign($(id), { min: least, max: most });
    for (const [input, twin] of [[$(id), $(`${id}-box`)], [$(`${id}-box`), $(id)]]) {
      input.addEventListener("input", () => {
        if (!(input.valueAsNumber >= 0)) return;
        const value = input.type === "range" && most - least > 1000 ? Math.ceil(input.valueAsNumber) : input.valueAsNumber;
        twin.value = value;
        choose(value);
      });
    }
  }

  function reset() {
    Object.assign(moved, { budget: null, timeValue: null });
    set("budget", data.obeysBudget ? data.budget : Math.ceil(lcc[last]));
    if (!data.obeysBudget) Object.assign(document.getElementById("budget-box"), { value: "", placeholder: "none" });
    set("time-value", data.timeValue ?? 0);
    show(recommended, "The recommended plan", false);
  }

  slider("budget", lcc[0], Math.max(lcc[last], data.budget ?? 0), (budget) => best(Object.assign(moved, { budget })));
  slider("time-value", 0, data.mostTimeValue, (timeValue) => best(Object.assign(moved, { timeValue })));
  $("reset").addEventListener("click", reset);
  $("explore").hidden = $("whole").hidden = false;
  addEventListener("resize", () => draw());
  addEventListener("beforeprint", () => draw(720, data.budget));
  addEventListener("afterprint", () => draw());
  reset();
})();
