/* Fills the page from the two JSON texts in it. Data only ever becomes text nodes. */
/* global THREE, Plan, Viewer */
"use strict";

const byId = (id) => document.getElementById(id);
const [report, extras] = ["report", "totals"].map((id) => JSON.parse(byId(id).textContent));
const totals = Object.assign(extras, report.totals);
const codeInfo = new Map(totals.codes.map((info) => [info.code, info]));
const PAGE = 200;
const state = {
  matches: [],
  listed: 0,
  feature: null,
  error: 0,
  viewer: null,
  after: null,
  plan: null
};

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), {className});
  made.append(...children);
  return made;
}

const grouped = (count) => count.toLocaleString("en");
const counted = (count, noun) => `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
const card = (title, ...children) => element("section", "card", element("h2", "", title), ...children);
const changeOf = ({moved, added, cut}) =>
    `Moved at most ${Number(moved.toFixed(4))} m, added ${added.toFixed(2)} m², cut ${cut.toFixed(2)} m²`;

function onChoice(item, action) {
  item.classList.add("choice");
  return Object.assign(item, {tabIndex: 0, onclick: action, onkeydown: (event) => event.key === "Enter" && action()});
}

function markChosen(item) {
  for (const sibling of item.parentNode.children) sibling.classList.toggle("chosen", sibling === item);
}

function block(share, colour) {
  const made = element("div", "");
  Object.assign(made.style, {width: `${100 * share}%`, minWidth: share > 0 ? "2px" : "0", background: colour});
  return made;
}

function barRow(label, blocks, figure) {
  return element(
      "tr", "", element("td", "", label), element("td", "bar", element("div", "", ...blocks)),
      element("td", "number", figure));
}

/* ---- The verdict ---- */

function showVerdict() {
  const unchecked = totals.empty + totals.incomplete;
  const all = totals.valid + totals.invalid + unchecked;
  const given = report.parameters;
  document.title = `Valid3D: ${report.input_file}`;
  byId("source").textContent = [report.input_file, report.input_file_type, report.time, report.generator].join(" · ");
  byId("verdict").textContent = `${grouped(totals.valid)} of ${counted(all, "feature")} valid` +
      (report.dataset_errors.length ? ", and the input has errors" : "");
  const shares = {valid: totals.valid, invalid: totals.invalid, unchecked};
  byId("shares").append(...Object.entries(shares).map(([name, count]) => block(count / all, `var(--${name})`)));
  byId("counts").textContent = [
    `${grouped(totals.invalid)} invalid`,
    totals.empty && `${grouped(totals.empty)} with nothing to check`,
    totals.incomplete && `${grouped(totals.incomplete)} checked only in part`,
    totals.stopped_at_faces && `${grouped(totals.stopped_at_faces)} with shells unchecked for errors in faces`,
    counted(totals.faces, "face"),
  ].filter(Boolean).join(" · ");
  byId("tolerances").textContent =
      `Tolerances: snap ${given.snap_tol} m, planarity ${given.planarity_d2p_tol} m and ${given.planarity_n_tol}°, ` +
      `overlap ${Math.max(given.overlap_tol, 0)} m` + (given.ignore ? `. Ignored: ${given.ignore.join(", ")}` : "") +
      (given.lod ? `. Only LoD ${given.lod}` : "") + (given.primitive ? `. Checked as ${given.primitive}` : "") +
      (given.profile ? `. Profile: ${given.profile}` : "") + (given.rules ? `. Rules: ${given.rules.join(", ")}` : "") +
      (given.terrain ? `. Terrain: ${given.terrain}` : "");
}

function showNotices() {
  byId("notices").append(
      ...report.dataset_errors.map((error) => element("p", "failed", `${error.code} ${error.info}`)),
      ...report.warnings.map((warning) => element("p", "", `Warning: ${warning}`)));
  byId("notices").hidden = !byId("notices").firstChild;
}

function showCodes() {
  const found = totals.codes.filter((info) => info.features > 0);
  const most = Math.max(...found.map((info) => info.features));
  const rows = found.map(
      (info) => onChoice(
          barRow(`${info.code} ${info.title}`, [block(info.features / most, "var(--invalid)")], grouped(info.features)),
          () => {
            byId("search").value = `code:${info.code}`;
            search();
          }));
  if (rows.length) byId("charts").append(card("Features with each error", element("table", "", ...rows)));
}

/* `needed` gives the tolerance that would accept an error, or nothing if the error is of another kind. */
function showHistogram(title, unit, current, steps, needed) {
  const worst =
      report.features.map((feature) => feature.errors.reduce((most, error) => Math.max(most, needed(error) || 0), 0))
          .filter((value) => value > 0);
  if (!worst.length) return;
  const rows = [];
  let before = 0;
  for (const step of steps.filter((value) => value > current)) {
    const passing = worst.filter((value) => value <= step).length;
    const blocks = [block(before / worst.length, "#b5d7ec"), block((passing - before) / worst.length, "var(--valid)")];
    if (passing > before || (step === steps[steps.length - 1] && !rows.length))
      rows.push(barRow(`${step}${unit}`, blocks, `${grouped(passing)} of ${grouped(worst.length)}`));
    before = passing;
  }
  const note = element("p", "quiet", "Features that would pass this check. Later checks may then find other errors.");
  byId("charts").append(card(title, note, element("table", "", ...rows)));
}

function showHistograms() {
  const given = report.parameters;
  const lengths = [0.001, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10];
  showHistogram(
      "203 at another planarity tolerance", " m", given.planarity_d2p_tol, lengths,
      (error) => error.code === 203 && error.value);
  showHistogram(
      "204 at another angle", "°", given.planarity_n_tol, [1, 5, 10, 20, 30, 45, 60, 90, 135, 180],
      (error) => error.code === 204 && error.value);
  showHistogram(
      "Overlaps at another tolerance, roughly", " m", given.overlap_tol, lengths, (error) => error.thickness / 2);
}

function showRepair(repair) {
  const most = Math.max(...Object.values(repair.fixed));
  const rows = Object.entries(repair.fixed)
                   .map(
                       ([code, count]) => barRow(
                           `${code} ${codeInfo.get(Number(code)).title}`, [block(count / most, "var(--valid)")],
                           grouped(count)));
  byId("verdict").append(" after repair");
  byId("charts").append(card(
      `Repaired: ${grouped(repair.repaired)} of ${grouped(repair.invalid_before)} invalid; ${
          grouped(repair.invalid_after)} left`,
      element("p", "quiet", changeOf(repair)), element("table", "", ...rows)));
}

/* ---- Between features ---- */

function showPlan(plan) {
  const cells = (tag, ...texts) => texts.map((text, i) => element(tag, i > 2 ? "number" : "", String(text ?? "–")));
  const rules = plan.rules.map(
      (rule) => element(
          "tr", "", element("td", "", `${rule.rule}. ${rule.name}`, element("p", "quiet", rule.note)),
          element("td", `number ${rule.result.replace(" ", "-")}`, rule.result)));
  const parcels = plan.parcels.map(
      (it) => element(
          "tr", "",
          ...cells("td", it.id, it.state, it.class, it.volume?.toFixed(3), it.vertices, it.edges, it.faces, it.genus)));
  const head = element(
      "tr", "", ...cells("th", "Parcel", "State", "Class", "Volume (m³)", "Vertices", "Edges", "Faces", "Genus"));
  const body = element("tbody", "");
  parcels.forEach((row) => body.append(row));
  const failed = plan.rules.filter((rule) => rule.result === "failed").map((rule) => rule.rule);
  const passed = plan.rules.filter((rule) => rule.result === "passed").length;
  byId("verdict").prepend(
      failed.length ? `The plan fails rule ${failed.join(" and ")}. ` :
                      `The plan passes ${passed} of 4 rules, and fails none. `);
  byId("tolerances").append(`. Volume tolerance: ${Number(plan.volume_tol.toPrecision(3))} m³`);
  byId("between").append(
      card("Rules", element("table", "", ...rules)),
      card("Parcels", element("div", "scroll", element("table", "", head, body))));
}

function showBetween() {
  const {clash, cadastre} = report;
  if (cadastre) {
    showPlan(cadastre);
  } else if (clash) {
    byId("between").append(card(
        `Clashes: ${grouped(clash.pairs)}, among ${counted(clash.compared, "valid solid")}`,
        element(
            "p", "",
            `Not compared: ${grouped(clash.invalid)} invalid, ${grouped(clash.not_solid)} not solid, ${
                grouped(clash.exempt)} exempt`)));
  }
}

/* ---- The table ---- */

const codesOf = (feature) => [...new Set(feature.errors.map((error) => error.code))].sort();

function listMore() {
  for (const feature of state.matches.slice(state.listed, (state.listed += PAGE))) {
    const fixed = feature.repair?.fixed.join(", ");
    const codes = codesOf(feature).join(", ") || (fixed ? `fixed ${fixed}` : "unchecked");
    const row = element("tr", "", element("td", "", feature.id), element("td", "", codes));
    byId("features").tBodies[0].append(onChoice(Object.assign(row, {feature}), () => {
      markChosen(row);
      showFeature(feature);
    }));
  }
  byId("more").hidden = state.listed >= state.matches.length;
}

function search() {
  const words = byId("search").value.toLowerCase().split(/\s+/);
  state.matches = report.features.filter((feature) => words.every((word) => feature.words.includes(word)));
  state.listed = 0;
  byId("matches").textContent =
      `${grouped(state.matches.length)} of ${counted(report.features.length, "feature")} listed`;
  byId("features").tBodies[0].replaceChildren();
  listMore();
  byId("features").tBodies[0].firstChild?.click();
}

/* ---- The chosen feature ---- */

/* The faces of the other party to a clash, moved into the frame of this one. */
function partnerFaces(view, error) {
  const other = error?.other_feature &&
      report.features.find((feature) => feature.id === error.other_feature && feature !== state.feature)?.view;
  if (!other) return [];
  const shift = new THREE.Vector3(...[0, 1, 2].map((i) => (other.frame[i] - view.frame[i]) * view.frame[3 + i]));
  return other.shapes.filter((shape) => shape.lod === (error.lod || ""))
      .flatMap(
          (shape) =>
              shape.faces.map((face) => face.map((ring) => Viewer.points(ring).map((point) => point.add(shift)))));
}

/* The errors that are listed and marked: of a repaired feature, those that it had. */
const shown = () => state.feature.before || state.feature;

function draw() {
  const {view, errors} = shown();
  const mark = view.marks[state.error] ||
      {shape: view.shapes.findIndex((shape) => shape.faces.length), faces: [], outline: [], at: []};
  state.viewer.show(view, mark, partnerFaces(view, errors[state.error]), byId("through").checked);
  if (state.feature.before)
    state.after.show(
        state.feature.view, {shape: mark.shape, faces: [], outline: [], at: []}, [], byId("through").checked);
}

function showView() {
  const {view, errors, over_cap: isOverCap} = shown();
  const isShown = Boolean(view && state.viewer);
  byId("view").hidden = byId("views").hidden = byId("view-tools").hidden = !isShown;
  byId("before").hidden = byId("after").hidden = !state.feature.before;
  byId("no-view").hidden = isShown;
  byId("no-view").textContent = isOverCap ? "Its geometry is not in this report, because the cap was reached." :
      view                                ? "This browser has no WebGL, so it cannot show 3D." :
      report.merged ? "A merged report has no geometry. For a 3D view, check this feature's file by itself." :
                      "It has no geometry to show.";
  if (!isShown) return;
  const code = errors[state.error]?.code;
  byId("through").checked = code === 303 || code === 306 || (code > 400 && code !== 405);
  draw();
  state.viewer.frameWhole();
}

function showError(index, explanation) {
  const info = codeInfo.get(shown().errors[index].code);
  const part = (title, text) => [element("h3", "", title), element("p", "", text)];
  explanation.replaceChildren(
      ...part(`${info.code} ${info.title}`, info.meaning), ...part("Common cause", info.cause),
      ...part("Usual fix", info.fix));
  state.error = index;
  showView();
}

function showFeature(feature) {
  Object.assign(state, {feature, error: 0});
  state.plan?.choose(feature.place);
  byId("chosen").textContent =
      feature.place ? `${feature.id}: ${codesOf(feature).join(", ") || feature.place.verdict}` : "";
  const explanation = element("div", "");
  const list = element("div", "scroll");
  list.style.maxHeight = "190px";
  const {errors} = shown();
  errors.slice(0, PAGE).forEach((error, i) => {
    const item =
        element("p", "", element("b", "", `${error.code} `), error.info, error.lod ? ` · LoD ${error.lod}` : "");
    list.append(onChoice(item, () => {
      markChosen(item);
      showError(i, explanation);
    }));
  });
  const about = [
    feature.type, feature.file,
    counted(errors.length, "error") + (feature.before ? " before" : "") +
        (errors.length > PAGE ? `, of which ${PAGE} are listed` : ""),
    feature.unchecked, feature.repair?.refusal && `not repaired: ${feature.repair.refusal}`,
    feature.repair?.fixed.length && changeOf(feature.repair)
  ];
  byId("detail").replaceChildren(
      element("h2", "", feature.id), element("p", "quiet", about.filter(Boolean).join(" · ")), list, explanation);
  if (list.firstChild)
    list.firstChild.click();
  else
    showView();
}

function showFeatures() {
  for (const feature of report.features) {
    const fixed = (feature.repair?.fixed || []).map((code) => `fixed:${code}`);
    const codes = [...codesOf(feature).map((code) => `code:${code} ${codeInfo.get(code).title}`), ...fixed];
    feature.words = [feature.id, feature.type, feature.file, ...codes].join(" ").toLowerCase();
  }
  byId("browser").hidden = false;
  try {
    state.viewer = new Viewer(byId("view"));
    state.after = report.repair && new Viewer(byId("view-after"));
    for (const [leader, other] of state.after ? [[state.viewer, state.after], [state.after, state.viewer]] : [])
      leader.onLook = () => other.follow(leader);
  } catch (error) {
    console.warn(error); /* the rest works without WebGL */
  }
  byId("search").oninput = search;
  byId("more").onclick = listMore;
  byId("through").onchange = draw;
  byId("whole").onclick = () => state.viewer.frameWhole();
  byId("close-up").onclick = () => state.viewer.frameError();
  byId("cap").textContent = `A report holds geometry up to ${grouped(totals.cap)} corners.` +
      (totals.over_cap ? ` This cap was reached: ${counted(totals.over_cap, "feature")} cannot be shown in 3D.` : "");
  byId("cap").hidden = Boolean(report.merged);
  byId("cap").className = totals.over_cap ? "failed" : "quiet";
  search();
}

/* ---- The map ---- */

function chooseOnMap(place) {
  if (!place.feature) {
    state.plan.choose(place);
    byId("chosen").textContent = `${place.id}: valid`;
    return;
  }
  for (const row of byId("features").tBodies[0].children) row.classList.toggle("chosen", row.feature === place.feature);
  showFeature(place.feature);
}

function showMap() {
  const places = totals.places.map(([x, y, length, width, degrees, which]) => {
    const feature = typeof which === "number" ? report.features[which] : null;
    const verdict = !feature || feature.validity ? "valid" : feature.validity === false ? "invalid" : "unchecked";
    const place =
        {x, y, length, width, angle: degrees * Math.PI / 180, verdict, feature, id: feature ? feature.id : which};
    return feature ? (feature.place = place) : place;
  });
  byId("plan").hidden = false;
  byId("unplaced").textContent =
      totals.unplaced ? `${counted(totals.unplaced, "valid feature")} did not fit on it.` : "";
  state.plan = new Plan(byId("map"), places, chooseOnMap);
  byId("all").onclick = () => state.plan.frameWhole();
}

showVerdict();
showNotices();
if (totals.places.length) showMap();
showBetween();
if (report.repair) showRepair(report.repair);
showCodes();
showHistograms();
report.features.sort((a, b) => report.repair ? (b.errors.length > 0) - (a.errors.length > 0) : 0);
if (report.features.length) showFeatures();
