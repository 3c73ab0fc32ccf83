// The form for one fluid. It keeps its values in field units, whichever units it shows.

import { Chooser } from "./chooser.js";
import { byId, fill, h } from "./dom.js";
import { showNothing, showStudy } from "./fluid-results.js";
import { ask, known, latestOnly, reload } from "./server.js";
import { format, fromSystem, inSystem, label, lowerLabel, parseNumber, span, unitOf } from "./words.js";

const PAUSE_MS = 300;
const form = byId("fluid-form"), latest = latestOnly([byId("fluid-results")]);
/** By quantity: { value, typed, text }. `typed` is false for an example, and `text` is kept if it is no number. */
const entries = new Map();
let chooser, pause;

const system = () => form.elements.system.value;
const isComponent = ({ name }) => known.components.includes(name);

function inputFor(input) {
  const { name, range } = input, entry = entries.get(name), id = `fluid-${name}`, compact = isComponent(input);
  const shown = entry && (entry.text ?? String(Number(inSystem(entry.value, name, system()).toPrecision(6))));
  const control = h("input", {
    id,
    value: shown ?? "",
    inputMode: known.quantities[name].low < 0 ? "text" : "decimal",
    autocomplete: "off",
    "aria-describedby": `${id}-unit ${id}-hint`,
    "data-key": name,
    oninput: () => typed(name, control.value),
  });
  return h(
    "div.input",
    {},
    h("label", { htmlFor: id, title: label(name) }, compact ? name.toUpperCase().replace("PLUS", "+") : label(name)),
    h("div.amount", {}, control, h("span", { id: `${id}-unit`, hidden: compact }, unitOf(name, system()))),
    h("small", { id: `${id}-hint`, "data-hint": range && !compact ? `Fitted on ${span(range, name, system(), 3)}` : "" }),
  );
}

function showForm() {
  const { inputs } = chooser.model, element = byId("fluid-inputs");
  const components = inputs.filter(isComponent), others = inputs.filter((input) => !isComponent(input));
  const optional = others.filter(({ name }) => !(name in known.fluids[chooser.model.name]));
  const open = element.querySelector("details")?.open || optional.some(({ name }) => entries.has(name));
  fill(
    element,
    components.length > 0 &&
      h("fieldset", {}, h("legend", {}, "Composition, mol % ", h("span.hint", { id: "fluid-sum" })), h("div.components", {}, components.map(inputFor))),
    others.filter((input) => !optional.includes(input)).map(inputFor),
    optional.length > 0 && h("details", { open }, h("summary", {}, `Optional inputs (${optional.length})`), optional.map(inputFor)),
  );
  predict();
}

function typed(name, text) {
  const number = parseNumber(text);
  if (!text.trim()) entries.delete(name);
  else entries.set(name, { value: fromSystem(number, name, system()), typed: true, text: Number.isNaN(number) ? text : undefined });
  byId("fluid-results").setAttribute("aria-busy", true);
  clearTimeout(pause);
  pause = setTimeout(predict, PAUSE_MS);
}

function faultOf(name) {
  const { low, high } = known.quantities[name], entry = entries.get(name);
  if (entry?.text !== undefined) return "Write one number, such as 1200 or 0.85.";
  return entry && !(entry.value >= low && entry.value <= high) ? `This can only be ${span([low, high], name, system())}.` : "";
}

/** Marks the bad fields, and returns why there can be no prediction yet, if that is so. */
function check(inputs) {
  for (const { name } of inputs) {
    const hint = byId(`fluid-${name}-hint`), fault = faultOf(name);
    hint.textContent = (!known.components.includes(name) && fault) || hint.dataset.hint;
    byId(`fluid-${name}`).setAttribute("aria-invalid", Boolean(fault));
  }
  const sum = inputs.filter(isComponent).reduce((total, { name }) => total + (entries.get(name)?.value || 0), 0);
  if (byId("fluid-sum")) byId("fluid-sum").textContent = `Sum ${format(sum, 5)}`;
  const bad = inputs.find(({ name }) => faultOf(name));
  if (bad) return `${label(bad.name)}: ${faultOf(bad.name).replace(/^./, (letter) => letter.toLowerCase())}`;
  const blank = inputs.filter(({ name, required }) => required && !entries.has(name));
  return blank.length ? `Fill in: ${blank.map(({ name }) => lowerLabel(name)).join(", ")}.` : "";
}

function predict() {
  clearTimeout(pause);
  const { model } = chooser, obstacle = check(model.inputs);
  const given = model.inputs.map(({ name }) => name).filter((name) => entries.has(name));
  const row = Object.fromEntries(given.map((name) => [name, entries.get(name).value]));
  const examples = given.filter((name) => !entries.get(name).typed);
  return latest(
    async () => !obstacle && ask("POST", "ui/fluid", { model: model.name }, row),
    (study) => {
      if (!study) return showNothing(model, obstacle);
      showStudy({ study, model, row, examples, system: system() });
      if (study.version !== model.version) reload();
    },
    (error) => showNothing(model, error.message.replace(/rows(\[0\])?[.:] ?/g, ""), true),
  );
}

function useExample() {
  entries.clear();
  for (const [name, value] of Object.entries(known.fluids[chooser.model.name])) entries.set(name, { value, typed: false });
  showForm();
}

export function startFluid() {
  // Once the user has typed, another model's further inputs stay blank, and are not quietly made up.
  chooser = new Chooser(byId("fluid-chooser"), () => ([...entries.values()].some((entry) => entry.typed) ? showForm() : useExample()));
  form.onsubmit = async (event) => {
    event.preventDefault();
    await predict();
    byId("fluid-answer").scrollIntoView({ block: "nearest" });
  };
  for (const radio of form.elements.system) radio.onchange = showForm;
  byId("fluid-example").onclick = useExample;
  byId("fluid-clear").onclick = () => {
    entries.clear();
    showForm();
    byId("fluid-inputs").querySelector("input").focus();
  };
  useExample();
  return chooser;
}
