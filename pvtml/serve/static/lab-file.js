// A spreadsheet from the user: where it is dropped, how its columns were read, and the user's corrections.

import { button, field, fill, h, message, option, select, table, tag } from "./dom.js";
import { known, latestOnly, send } from "./server.js";
import { capital, count, label, lowerLabel, parseNumber, sentences } from "./words.js";

const IGNORE = "ignore", LABELS = { fluid: "Name of the fluid", sample: "Name of the sample" };
const SEVERITIES = { impossible: "error", suspect: "warning", note: "note" };
const ENCODINGS = { "": "Work it out", "utf-8": "UTF-8", cp1252: "Western", cp1251: "Cyrillic", cp1256: "Arabic", gb18030: "Chinese" };
// Room for what travels with the file.
const SPARE_BYTES = 10_000;

export const findingsList = (findings = []) =>
  findings.map(({ severity, rows, samples, message: text }) =>
    message(SEVERITIES[severity], h("strong", {}, `${capital(severity)}${rows && `, ${rows}`}: `), sentences(text), samples.length > 0 && h("small", {}, samples.join(" · "))),
  );

export class LabFile {
  /** `inspect` asks the server about a form, and `show` is given its answer. `later` are the steps that depend on it. */
  constructor({ dropElement, columnsElement, later, inspect, show, opened = () => {} }) {
    Object.assign(this, { dropElement, columnsElement, inspect, show, opened });
    this.latest = latestOnly([dropElement, ...later]);
    const flow = dropElement.closest(".flow");
    const over = (isOver) => dropElement.classList.toggle("over", isOver);
    flow.ondragover = () => void over(true);
    flow.ondragleave = () => void over(false);
    flow.ondrop = (event) => {
      over(false);
      this.open(event.dataTransfer.files[0]);
    };
    this.#showDrop();
  }

  async open(file, target = "") {
    if (!file) return;
    if (file.size + SPARE_BYTES > known.max_bytes) {
      return this.#showDrop(`${file.name} is over this server's limit of ${known.max_bytes / 1e6} MB.`);
    }
    // A copy, since the browser cannot send a file again once it has changed on disk.
    const content = await file.arrayBuffer().catch(() => null);
    if (!content) return this.#showDrop(`${file.name} cannot be opened. Choose a file, not a folder.`);
    this.file = new File([content], file.name);
    this.#forget();
    this.opened(target);
    this.#showDrop();
    this.refresh();
  }

  get form() {
    const form = new FormData(), { columns, units, constants, ...others } = this.options;
    const maps = { columns: Object.fromEntries(columns), units: Object.fromEntries(units), constants: Object.fromEntries(constants) };
    form.append("file", this.file);
    form.append("options", JSON.stringify({ ...maps, ...others }));
    return form;
  }

  refresh() {
    if (!this.file) return;
    const show = (found) => {
      this.#showColumns(found);
      this.show(found);
    };
    this.latest(() => this.inspect(this.form), show, (error) => show({ error: error.message, columns: [], sheets: [] }));
  }

  #forget(sheet = undefined) {
    this.options = { columns: new Map(), units: new Map(), constants: new Map(), sheet };
  }

  #change(edit) {
    edit(this.options);
    this.refresh();
  }

  #showDrop(error = "") {
    const input = h("input", { type: "file", "data-key": "file", onchange: () => this.open(input.files[0]) });
    const example = ({ name, description, target }) => {
      const open = async () => this.open(new File([await (await send("GET", `ui/examples/${name}`)).blob()], `${name}.csv`), target);
      return Object.assign(button(name, () => open().catch((failure) => this.#showDrop(failure.message)), "link"), { title: description });
    };
    fill(
      this.dropElement,
      h(
        `label.drop.${this.file ? "filled" : ""}`,
        {},
        input,
        h("strong", {}, this.file?.name ?? "Drop a spreadsheet here"),
        h("span.hint", {}, this.file ? "Drop or choose another file" : "or click to choose one: Excel, CSV, ODS, Parquet or JSON"),
      ),
      h("p.hint.examples", {}, "Or try public data:", known.examples.map(example)),
      h("div", { role: "alert" }, error && message("error", error)),
    );
  }

  #showColumns(found) {
    const { error, columns, sheets, notes = [], missing = [] } = found, { options } = this;
    const setting = (title, key, choices) => {
      const change = (value) => this.#change(() => (options[key] = value || undefined));
      return field(title, select(key, Object.entries(choices).map(([value, text]) => option(value, text)), options[key] ?? "", change, { "aria-label": title }));
    };
    const sheetChoices = [!found.sheet && option("", "Choose…"), sheets.map((title) => option(title, title))];
    const corrected = options.columns.size + options.units.size + options.constants.size > 0;
    this.columnsElement.hidden = false;
    fill(
      this.columnsElement,
      h("div.heading", {}, h("h2", {}, "Check how it was read"), !error && h("span.hint", {}, `${count(found.rows, "row")}, ${count(columns.length, "column")}`)),
      h(
        "div.stack",
        { "aria-live": "polite" },
        error && message("error", sentences(error), columns.length > 0 && " You can correct the reading below."),
        missing.length > 0 && message("error", `Not found: ${missing.map(lowerLabel).join(", ")}. If the file has such a column, say which it is below.`),
        notes.map((text) => message(text.startsWith("Assumed") ? "warning" : "note", sentences(text))),
      ),
      h(
        "div.actions",
        {},
        sheets.length > 1 && field("Sheet", select("sheet", sheetChoices, found.sheet ?? "", (title) => this.#change(() => this.#forget(title || undefined)), { "aria-label": "Sheet" })),
        setting("Where no unit is stated", "system", { "": "Work it out", field: "Field units", metric: "Metric units" }),
        setting("Decimal mark", "decimal", { "": "Work it out", ".": "Point (1.5)", ",": "Comma (1,5)" }),
        !sheets.length && setting("Text encoding", "encoding", ENCODINGS),
        corrected && button("Undo my corrections", () => this.#change(() => this.#forget(options.sheet))),
      ),
      columns.length > 0 && table("Columns", ["Your column", ["First values", "cells"], "Read as", "Unit"], columns.map((column) => this.#row(column, found)), "columns"),
      this.#constants(missing.filter((name) => name !== known.targets[found.target]?.column)),
    );
  }

  #row({ header, cells, quantity, unit, assumed, remark, part }, { error, sample, used = [] }) {
    const { options } = this, units = known.quantities[quantity]?.units.filter(Boolean) ?? [];
    const read = part ? "" : quantity ?? (header === sample ? "sample" : error ? "" : IGNORE);
    const meaning = (error && options.columns.get(header)) || read;
    const names = Object.keys(known.quantities), choices = (some) => some.map((name) => option(name, label(name)));
    const meanings = [
      !meaning && option("", part ? `${label(quantity)}: ${part}` : "Work it out"),
      option(IGNORE, "Not used"),
      Object.entries(LABELS).map(([name, text]) => option(name, text)),
      used.length > 0 && h("optgroup", { label: "For this property" }, choices(names.filter((name) => used.includes(name)))),
      h("optgroup", { label: "Other quantities" }, choices(names.filter((name) => !used.includes(name)))),
    ];
    const rename = (name) => this.#change(() => [options.columns.set(header, name), options.units.delete(header), options.constants.delete(name)]);
    const chosen = options.units.get(header) ?? unit;
    const unitChoices = [!chosen && option("", "Choose…"), units.map((each) => option(each, each))];
    const changeUnit = (other) => this.#change(() => options.units.set(header, other));
    return [
      [h("span.header", {}, header), remark && h("small", {}, sentences(remark))],
      cells.join("  ·  "),
      select(`meaning ${header}`, meanings, meaning, rename, { "aria-label": `Meaning of ${header}`, className: meaning === IGNORE ? "unused" : "" }),
      units.length > 0 && [select(`unit ${header}`, unitChoices, chosen, changeUnit, { "aria-label": `Unit of ${header}` }), assumed && tag("Assumed", "warning")],
    ];
  }

  /** Fields that give all rows one value, for inputs that the file lacks. */
  #constants(missing) {
    const { constants } = this.options, names = Object.keys(known.quantities).filter((name) => missing.includes(name) || constants.has(name));
    const constant = (name) => {
      const units = known.quantities[name].units.filter((unit) => unit !== "cSt");
      const [, text = "", unit = units[0]] = /^(\S+) ?(.*)$/.exec(constants.get(name) ?? "") ?? [];
      const change = () => {
        const number = parseNumber(input.value), bad = input.value.trim() !== "" && Number.isNaN(number);
        input.setAttribute("aria-invalid", bad);
        if (bad || (!input.value.trim() && !constants.has(name))) return;
        // The server reads it with the file's decimal mark.
        const numeral = String(number).replace(".", this.options.decimal ?? ".");
        this.#change(() => (input.value.trim() ? constants.set(name, `${numeral} ${unitChoice.value}`.trim()) : constants.delete(name)));
      };
      const input = h("input", { value: text, onchange: change, "aria-label": `${label(name)} of all rows`, "data-key": `value ${name}` });
      const unitChoice = select(`unit of ${name}`, units.map((each) => option(each, each)), unit, change, { "aria-label": `Unit of the ${lowerLabel(name)}`, hidden: !units[0] });
      return h("div.field", {}, label(name), h("div.constant", {}, input, unitChoice));
    };
    return names.length > 0 && h("fieldset", {}, h("legend", {}, "One value for all rows, in place of a column"), h("div.actions", {}, names.map(constant)));
  }
}
