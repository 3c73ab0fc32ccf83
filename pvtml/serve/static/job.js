// A training's progress, and then its outcome.

import { button, byId, fill, h, message, table, tag } from "./dom.js";
import { ask, findModel, reload } from "./server.js";
import { count, sentences } from "./words.js";

const POLL_MS = 500;
const KINDS = { correlation: "Published", eos: "Equation of state", refit: "Refitted", ml: "Learned", hybrid: "Hybrid" };
const element = byId("train-job");

const duration = (seconds) => (seconds < 60 ? `${Math.floor(seconds)} s` : `${Math.floor(seconds / 60)} min ${Math.floor(seconds % 60)} s`);

/** Draws the card once, so that its button keeps the focus, and returns the function that updates it. */
function showProgress(first) {
  const stage = h("span", { role: "status" }), clock = h("span.hint"), bar = h("progress", { "aria-label": "Progress" });
  const trouble = h("div", { role: "alert" });
  // If it comes too late, the next poll shows the outcome.
  const cancel = button("Cancel", () => ask("DELETE", `ui/jobs/${first.id}`).catch(() => {}));
  fill(
    element,
    h("h2", {}, `Training ${first.name}`),
    h("div.heading", {}, stage, clock),
    bar,
    trouble,
    h("div.actions", {}, cancel, h("span.hint", {}, "You can use the other tabs meanwhile, or close this page.")),
  );
  return (job, error) => {
    if (stage.textContent !== job.stage) stage.textContent = job.stage;
    clock.textContent = (job.total > 1 ? `${job.done} of ${job.total} · ` : "") + duration(job.seconds);
    if (job.total > 1) bar.value = job.done / job.total;
    else bar.removeAttribute("value");
    cancel.disabled = job.state !== "running";
    if (trouble.textContent !== (error?.message ?? "")) fill(trouble, error && message("error", error.message));
  };
}

function showResult({ id, name, data, seconds, served, folder, result }, useModel) {
  const { leaders, selected } = result, worst = Math.max(...leaders.map(({ aare }) => aare));
  const link = (text, path, properties = {}) => h("a.button", { href: `ui/jobs/${id}/${path}`, ...properties }, text);
  const rows = leaders.map((entry) => [
    entry.rank,
    [entry.id, " ", entry.id === selected.id && tag("Selected", "good"), entry.name.toLowerCase() !== entry.id && h("small", {}, entry.name)],
    KINDS[entry.kind],
    entry.aare === null ? "–" : `${entry.aare.toFixed(1)} %`,
    h(`div.bar.${entry.id === selected.id ? "selected" : ""}`, { style: { width: `${(100 * entry.aare) / worst}%` } }),
  ]);
  const ready = findModel(served);
  fill(
    element,
    h("div.heading", {}, h("h2", {}, ready ? `${served} is ready` : `${name} is trained`), h("span.hint", {}, `${data}: ${count(result.fluids, "fluid")}, ${count(result.methods, "method")}, ${duration(seconds)}`)),
    h("p.verdict", {}, result.verdict),
    result.warnings.map((text) => message("warning", sentences(text))),
    h(
      "div.actions",
      {},
      link("Open the report", "report", { target: "_blank", className: "button primary" }),
      ready && [button("Predict one fluid", () => useModel("fluid", served)), button("Predict a spreadsheet", () => useModel("spreadsheet", served))],
      link("Save the report", "report?save=true"),
      link("Save the model", "model"),
    ),
    table("Leading methods", [["Rank", "number"], "Method", ["Kind", "spare"], ["Average error", "number"], ["", "wide"]], rows),
    h("p.hint", {}, `The verdict's error also counts the choosing of a method, so it can differ from the table's. All the results are in ${folder}`),
  );
}

export async function followJob(first, useModel) {
  const update = showProgress(first), working = () => ["running", "saving"].includes(job.state);
  let job = first;
  element.hidden = false;
  byId("train-start").disabled = true;
  update(job);
  while (working()) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    try {
      update((job = await ask("GET", `ui/jobs/${job.id}`)));
    } catch (error) {
      if (error.status === 404) job = { ...job, state: "failed", error: error.message };
      update(job, error);
    }
  }
  const watching = element.contains(document.activeElement) || document.activeElement === document.body;
  if (job.state === "done") {
    await reload().catch(() => {});
    showResult(job, useModel);
  } else if (job.state === "failed") {
    fill(element, h("h2", {}, `The training of ${job.name} failed`), message("error", sentences(job.error)));
  } else {
    fill(element, h("h2", {}, `The training of ${job.name} was cancelled`), message("note", "Nothing was saved, and no model has changed."));
  }
  byId("train-start").disabled = false;
  if (watching && job !== first) {
    element.focus();
    element.scrollIntoView({ block: "nearest" });
  }
}
