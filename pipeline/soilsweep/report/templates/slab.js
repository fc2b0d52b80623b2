// The explorer's plans and sections of a slab with edges. A box is [left, right, front, back].
const INK = "#1d2329", PEAK = "#e6007e", VOID = "#7a4a12", SUPPORT = "#1f3f5b", LIFTED = "#55555570";

function shapesOfCase() {
  let index = 0;
  for (const { axis, input } of controls) {
    if (cube.slab.axes.includes(axis.name)) index = index * axis.steps.length + Number(input.value);
  }
  return cube.slab.layouts[index];
}

// Returns a field as rows along x, one for each y.
function rowsOf(name, place) {
  const own = profile(name, place), { x, y } = cube.slab;
  return y.values.map((_, row) => x.values.map((_, column) => own[column * y.values.length + row]));
}

function peakOf(field, place) {
  if (!(`${field.name}_peak_x` in values) || Number.isNaN(values[`${field.name}_peak`][place])) return null;
  const [value, x, y] = ["", "_x", "_y"].map((end) => values[`${field.name}_peak${end}`][place]);
  return { value, x, y, text: amount(value, field.unit) };
}

// Returns rows that are 1 where the slab has lifted.
function liftedRows(place) {
  const { x, y, lifted } = cube.slab, bytes = atob(lifted);
  const bit = (index) => (bytes.charCodeAt(index >> 3) >> (7 - (index % 8))) & 1;
  return y.values.map((_, row) => x.values.map((_, column) => bit(place * points + column * y.values.length + row)));
}

function planShapes(shapes) {
  const drawn = (name, type, look) => ([x0, x1, y0, y1]) => ({ name, type, x0, x1, y0, y1, ...look });
  const line = (color, width, dash = "solid") => ({ line: { color, width, dash } });
  const [[left, right, front, back]] = shapes.outline, far = 20 * Math.max(right - left, back - front);
  const outside = [
    [left - far, left, front - far, back + far], [right, right + far, front - far, back + far],
    [left - far, right + far, front - far, front], [left - far, right + far, back, back + far],
  ];
  const blank = { fillcolor: "white", ...line(INK, 0) };
  return [
    ...shapes.outline.map(drawn("outline", "rect", { fillcolor: "#e8ebed", layer: "below", ...line(INK, 0) })),
    ...shapes.zones.map(drawn("zone", "rect", line(INK, 1, "dot"))),
    // Contours are filled across stations off the slab and then covered, so that edges are straight.
    ...outside.map(drawn("outside", "rect", blank)),
    ...shapes.cutouts.map(drawn("cutout", "rect", blank)),
    ...shapes.edges.map(drawn("edge", "line", line(INK, 1.5))),
    ...shapes.voids.map(drawn("void", "rect", line(VOID, 1.5, "dash"))),
    ...shapes.supports.map(drawn("support", "rect", line(SUPPORT, 1))),
    ...shapes.rectangles.map(drawn("load", "rect", line(INK, 1))),
    ...shapes.circles.map(drawn("load", "circle", line(INK, 1))),
  ];
}

function markers(name, points, marker) {
  const [x, y] = [0, 1].map((axis) => points.map((point) => point[axis]));
  return { name, x, y, marker, mode: "markers", hoverinfo: "name+x+y", cliponaxis: false };
}

// An annotation, because shapes would cover a marker.
function peakMark(x, y) {
  return { name: "peak", x, y, text: "◆", showarrow: false, font: { size: 15, color: PEAK, shadow: "0 0 2px white" } };
}

function shapeMarkers(shapes) {
  const centre = ([left, right, front, back]) => [(left + right) / 2, (front + back) / 2];
  const points = shapes.rectangles.filter(([left, right]) => left === right);
  return [
    markers("support", shapes.supports.map(centre), { symbol: "triangle-up", size: 8, color: SUPPORT }),
    markers("load", points.map(centre), { symbol: "square-open", size: 5, color: INK }),
  ];
}

// Returns the colours of a field. A few values far beyond the rest share the scale's ends.
function colours(field, rows) {
  const known = rows.flat().filter(Number.isFinite).sort((a, b) => a - b);
  const at = (fraction) => known[Math.round(fraction * (known.length - 1))];
  const tail = field.name === cube.slab.pressure || !(`${field.name}_peak` in values) ? 0.2 : 0;
  const reach = 3 * (at(1 - tail) - at(tail)) || Infinity;
  let zmin = Math.max(at(0), at(tail) - reach), zmax = Math.min(at(1), at(1 - tail) + reach);
  const size = Math.max(-zmin, zmax) || 1;
  const scale = (...shades) => shades.map((shade, index) => [index / (shades.length - 1), shade]);
  if (cube.slab.signed.includes(field.name)) {
    return { zmin: -size, zmax: size, colorscale: scale("#2166ac", "#92c5de", "#f7f7f7", "#f4a582", "#b2182b") };
  }
  if (zmax - zmin < 1e-4 * size) [zmin, zmax] = [zmin - 0.05 * size, zmax + 0.07 * size];
  const colorbar = { thickness: 10, title: { text: zmax < at(1) ? "and up" : "", font: { size: 10 } } };
  return { zmin, zmax, colorbar, colorscale: scale("#ffffd9", "#c7e9b4", "#41b6c4", "#225ea8") };
}

function contourTraces(field, place) {
  const z = rowsOf(field.name, place), lifted = liftedRows(place);
  if (!z.flat().some(Number.isFinite)) return [];
  const grid = { type: "contour", x: cube.slab.x.values, y: cube.slab.y.values };
  const look = { connectgaps: true, hoverongaps: false, line: { width: 0.3 }, colorbar: { thickness: 10 } };
  const traces = [{ ...grid, name: field.name, z, ...look, ...colours(field, z) }];
  if (lifted.flat().includes(1)) {
    const shade = { contours: { start: 0.5, end: 0.5, size: 1 }, colorscale: [[0, "#55555500"], [1, LIFTED]] };
    traces.push({ ...grid, name: "lifted", z: lifted, ...shade, showscale: false, hoverinfo: "skip" });
  }
  return traces;
}

function planLayout(title, shapes) {
  const [[left, right, front, back]] = shapes.extent;
  const axis = ({ label }, range) => ({
    title: { text: label, standoff: 4 }, range, constrain: "domain", showgrid: false, zeroline: false, automargin: true,
  });
  return {
    ...frame(title),
    xaxis: axis(cube.slab.x, [left, right]),
    yaxis: { ...axis(cube.slab.y, [front, back]), scaleanchor: "x" },
    shapes: planShapes(shapes),
  };
}

function fieldPlan(field, place) {
  const shapes = shapesOfCase(), peak = peakOf(field, place);
  const traces = [...contourTraces(field, place), ...shapeMarkers(shapes)];
  const title = `${field.title}, ${field.label}${peak ? `; peak ${peak.text}` : ""}`;
  return [traces, { ...planLayout(title, shapes), annotations: peak ? [peakMark(peak.x, peak.y)] : [] }];
}

function stationPlan() {
  const shapes = shapesOfCase(), { x, y } = cube.slab;
  const stations = x.values.flatMap((a) => y.values.map((b) => [a, b]));
  const dots = markers("station", stations, { size: 4, color: "#1f5f8b" });
  return [[dots, ...shapeMarkers(shapes)], planLayout("Plan, with the stations", shapes)];
}

// Draws a field along x or y, on the line of stations that is nearest to its peak.
function section(field, place, along) {
  const other = along === "x" ? "y" : "x", peak = peakOf(field, place);
  const turned = (rows) => (along === "x" ? rows : rows[0].map((_, column) => rows.map((row) => row[column])));
  const lines = turned(rowsOf(field.name, place)), levels = cube.slab[other].values, x = cube.slab[along].values;
  const onSlab = levels.map((_, index) => index).filter((index) => !lines[index].every(Number.isNaN));
  const axes = { xaxis: { ...axisOf(cube.slab[along]), zeroline: false }, yaxis: { ...axisOf(field), rangemode: "tozero" } };
  if (!peak || !onSlab.length) return [[], { ...frame(field.title), ...axes }];
  const distance = (index) => Math.abs(levels[index] - peak[other]);
  const nearest = onSlab.reduce((best, index) => (distance(index) < distance(best) ? index : best));
  const traces = [{ name: field.name, x, y: lines[nearest], mode: x.length > 15 ? "lines" : "lines+markers", line: { color: "#1f5f8b" } }];
  if (Number.isFinite(peak.value)) traces.push(markers("peak", [[peak[along], peak.value]], { symbol: "diamond", size: 8, color: PEAK }));
  const lifted = turned(liftedRows(place))[nearest];
  const halfway = (index, step) => (x[index] + (x[index + step] ?? x[index])) / 2;
  const band = { name: "lifted", type: "rect", yref: "paper", y0: 0, y1: 1, fillcolor: "#55555530", line: { width: 0 }, layer: "below" };
  const shapes = x.flatMap((_, index) => (lifted[index] ? [{ ...band, x0: halfway(index, -1), x1: halfway(index, 1) }] : []));
  const title = `${field.title}; section ${other} = ${Number(levels[nearest].toPrecision(8))} ${cube.slab.unit}`;
  return [traces, { ...frame(title), ...axes, shapes }];
}

function addKey(plots) {
  const key = Object.assign(document.createElement("p"), { id: "key", className: "quiet" });
  plots.before(key);
  const has = (kind) => cube.slab.layouts.some((shapes) => shapes[kind].length);
  const entries = [
    ["□ load", INK, has("rectangles") || has("circles")],
    ["▲ support", SUPPORT, has("supports")],
    ["╌ void", VOID, has("voids")],
    ["┈ another thickness", INK, has("zones")],
    ["◆ peak", PEAK, up],
    ["■ lifted off", "#777", up && cube.slab.lifted],
    ["● station", "#1f5f8b", !up],
  ];
  for (const [text, color, shown] of entries) if (shown) add(key, "span", { textContent: text }).style.color = color;
  if (up) key.append("Only the stored stations are drawn, so a section may pass beside its peak.");
}

// Returns the explorer's panels, and lays out the page for them.
function slabPanels() {
  const plots = document.getElementById("plots");
  addKey(plots);
  const [[left, right, front, back]] = shapesOfCase().extent, slenderness = (right - left) / (back - front);
  const kind = slenderness > 3 ? "plan long" : "plan";
  const height = Math.round(Math.min(Math.max((slenderness > 3 ? 800 : 350) / slenderness, 90), 480)) + 80;
  plots.style.setProperty("--plan-height", `${height}px`);
  if (!up) {
    const plan = { id: "plot-plan", kind: "plan long", figure: stationPlan };
    return [plan, ...cube.fields.map(profilePanel)];
  }
  plots.className = "slab";
  const plan = (field) => ({ id: `plot-${field.name}`, kind, figure: (place) => fieldPlan(field, place) });
  const sections = (field) => ["x", "y"].map((along) => (
    { id: `section-${field.name}-${along}`, figure: (place) => section(field, place, along) }));
  const main = cube.fields.slice(0, cube.slab.main), others = cube.fields.slice(cube.slab.main);
  return [...main.map(plan), ...main.filter(({ name }) => `${name}_peak` in values).flatMap(sections), ...others.map(plan)];
}
