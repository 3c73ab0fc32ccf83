// From a spreadsheet of measurements to the start of a training.

import { targetOptions } from "./chooser.js";
import { byId, figures, fill, h, message, option } from "./dom.js";
import { followJob } from "./job.js";
import { findingsList, LabFile } from "./lab-file.js";
import { ask, findModel, known } from "./server.js";
import { label, lowerLabel, sentences } from "./words.js";

const form = byId("train-form"), checks = byId("train-checks"), target = byId("train-target"), name = byId("train-name");
// The target is the server's guess, made anew at each correction, until the user chooses one.
let labFile, suggestedName = "", chosenTarget = "";

const used = () => [...byId("train-use").querySelectorAll(":checked")].map((box) => box.value);

function showNeeds() {
  const list = (names) => (names.includes("c1") ? "composition, C7+ gravity and molecular weight, temperature" : names.map(lowerLabel).join(", "));
  const needs = known.targets[target.value]?.needs;
  byId("train-needs").textContent = needs ? `Beside the measurement it needs: ${needs.map(list).join("; or ")}.` : "One row a measurement, with a header over each column.";
}

function showTaken() {
  byId("train-taken").hidden = !findModel(name.value);
  byId("train-replace").checked &&= !byId("train-taken").hidden;
}

function showChecks({ rows, usable, fluids, fluid_basis: basis, fewest_fluids: fewest, left_out: leftOut = [], findings }) {
  fill(
    checks,
    h("h2", {}, "Look over the data checks"),
    usable && [
      figures(["Rows to learn from", usable.toLocaleString("en-US")], ["Fluids", fluids.toLocaleString("en-US")], ["Rows left out", (rows - usable).toLocaleString("en-US")]),
      h("p.hint", {}, sentences(`Rows are grouped into fluids by ${basis}. Suspect rows stay in: correct them in the file if they are wrong.`)),
      fluids < fewest && message("warning", `Learning needs at least ${fewest} fluids, so only published methods will be ranked.`),
    ],
    leftOut.length > 0 && message("note", leftOut.join("\n")),
    findings.length ? findingsList(findings) : message("good", "No faults found."),
  );
}

function show(found) {
  target.value = found.target ?? chosenTarget;
  showNeeds();
  if (!target.value && !found.error) fill(byId("train-needs"), message("warning", "No measured property was found. Choose it here, or say below which column holds it."));
  if (!(checks.hidden = !found.findings)) showChecks(found);
  fill(byId("train-error"));
  if ((form.hidden = !found.usable)) return;
  const stem = labFile.file.name.replace(/\.\w+$/, "").toLowerCase().match(/[a-z0-9]+/g)?.join("-").slice(0, 48) ?? "model";
  if (name.value === suggestedName) name.value = suggestedName = `${stem}-${found.target}`;
  showTaken();
  const ticked = used();
  const box = (column) => h("input", { type: "checkbox", value: column, checked: ticked.includes(column), onchange: () => labFile.refresh(), "data-key": column });
  byId("train-use").hidden = !found.offered.length;
  fill(
    byId("train-use"),
    h("legend", {}, "Other results as inputs, if new fluids will have them too"),
    found.offered.map((column) => h("label.choice", {}, box(column), label(column))),
  );
}

async function start(useModel) {
  const query = {
    target: target.value,
    name: name.value,
    use: used(),
    methods: byId("train-methods").value.trim(),
    quick: form.elements.effort.value === "quick",
    replace: byId("train-replace").checked,
  };
  fill(byId("train-error"));
  byId("train-start").disabled = true;
  try {
    followJob(await ask("POST", "ui/jobs", query, labFile.form), useModel);
    byId("train-job").focus();
  } catch (error) {
    byId("train-start").disabled = false;
    fill(byId("train-error"), message("error", sentences(error.message)));
  }
}

/** `useModel(flow, name)` opens another flow with the new model. */
export async function startTraining(useModel) {
  labFile = new LabFile({
    dropElement: byId("train-file"),
    columnsElement: byId("train-columns"),
    later: [checks, form],
    inspect: (upload) => ask("POST", "ui/check", { target: chosenTarget, use: used() }, upload),
    show,
    opened: (isFor) => isFor && (chosenTarget = ""),
  });
  fill(target, option("", "Find it in the file"), targetOptions());
  target.onchange = () => {
    chosenTarget = target.value;
    showNeeds();
    labFile.refresh();
  };
  showNeeds();
  name.oninput = showTaken;
  document.addEventListener("models", showTaken);
  form.onsubmit = (event) => {
    event.preventDefault();
    start(useModel);
  };
  // A training goes on while the page is closed or reloaded.
  const job = await ask("GET", "ui/jobs/latest");
  if (job) followJob(job, useModel);
}
