// Redraws the profiles of the case that the sliders and menus choose.
const cube = JSON.parse(document.getElementById("cube").textContent);
const values = {};
for (const [name, text] of Object.entries(cube.values)) {
  values[name] = new Float64Array(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
}
const [across, up] = cube.stations;
const points = across.values.length * (up ? up.values.length : 1);

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

const controls = cube.axes.map((axis) => {
  const label = add(document.getElementById("controls"), "label");
  const text = add(label, "span");
  const input = axis.slider
    ? add(label, "input", { type: "range", min: 0, max: axis.steps.length - 1 })
    : add(label, "select");
  if (!axis.slider) axis.steps.forEach((step, index) => input.add(new Option(step, index)));
  Object.assign(input, { name: axis.name, value: axis.start, oninput: draw });
  return { axis, text, input };
});
const panels = cube.slab ? slabPanels() : cube.fields.map(profilePanel);
const plots = panels.map(({ id, kind = "" }) => add(document.getElementById("plots"), "div", { id, className: kind }));

function profilePanel(field) {
  return { id: `plot-${field.name}`, figure: (place) => [traces(field, place), layout(field)] };
}

function profile(name, place) {
  return Array.from(values[name].subarray(place * points, (place + 1) * points));
}

function traces(field, place) {
  const own = profile(field.name, place);
  if (up) {
    const z = up.values.map((_, row) => across.values.map((_, column) => own[column * up.values.length + row]));
    const look = { colorscale: "Viridis", connectgaps: false, colorbar: { thickness: 10 } };
    return [{ type: "contour", x: across.values, y: up.values, z, ...look }];
  }
  const x = across.values;
  const line = { x, y: own, mode: x.length > 15 ? "lines" : "lines+markers", line: { color: "#1f5f8b" } };
  if (field.name === "w" && "greenfield" in values) {
    return [line, { x, y: profile("greenfield", place), mode: "lines", name: "bare ground", line: { color: "#555", dash: "dot" } }];
  }
  if (!(`${field.name}_low` in values)) return [line];
  const edge = { x, mode: "lines", line: { width: 0 }, hoverinfo: "skip", fillcolor: "#1f5f8b33" };
  const [low, high] = ["low", "high"].map((end) => profile(`${field.name}_${end}`, place));
  return [line, { ...edge, y: low }, { ...edge, y: high, fill: "tonexty" }];
}

function axisOf({ label, log, down }) {
  return {
    title: { text: label, standoff: 4 },
    type: log ? "log" : "linear",
    autorange: down ? "reversed" : true,
    automargin: true,
    exponentformat: "e",
  };
}

function frame(title) {
  return {
    title: { text: title, font: { size: 13 } },
    font: { size: 11 },
    margin: { l: 50, r: 10, t: 34, b: 40 },
    showlegend: false,
    dragmode: false,
  };
}

function layout(field) {
  const beside = field.name === "w" && "greenfield" in values ? "; dotted, the bare ground" : "";
  return { ...frame(up ? field.label : field.title + beside), xaxis: axisOf(across), yaxis: axisOf(up ?? field) };
}

function amount(value, unit) {
  return Number.isFinite(value) ? `${Number(value.toPrecision(4))} ${unit}`.trim() : "infinite";
}

function readout(place) {
  const reason = cube.reasons[values.status[place]];
  if (reason) return `This case has no answer: ${reason}.`;
  const known = cube.scalars.filter(({ name }) => !Number.isNaN(values[name][place]));
  return known.map(({ name, title, unit }) => `${title}: ${amount(values[name][place], unit)}`).join(" · ");
}

function isInSight(element) {
  const { top, bottom } = element.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

let timer;

function draw() {
  let place = 0;
  for (const { axis, text, input } of controls) {
    text.textContent = axis.steps[input.value];
    place = place * axis.steps.length + Number(input.value);
  }
  document.getElementById("readout").textContent = readout(place);
  const redraw = (index) => Plotly.react(plots[index], ...panels[index].figure(place), { responsive: true, displayModeBar: false });
  // A slab has too many panels to follow a slider, so those out of sight wait until it rests.
  const waits = panels.map((_, index) => cube.slab && plots[index].data && !isInSight(plots[index]));
  waits.forEach((wait, index) => wait || redraw(index));
  clearTimeout(timer);
  timer = setTimeout(() => waits.forEach((wait, index) => wait && redraw(index)), 200);
}

draw();
