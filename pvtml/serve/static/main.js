// Starts the three flows, and shows the one that the address names.

import { byId, fill, message } from "./dom.js";
import { startFluid } from "./fluid.js";
import { known, reload } from "./server.js";
import { startSpreadsheet } from "./spreadsheet.js";
import { startTraining } from "./train.js";

function showFlow() {
  const links = [...document.querySelectorAll("nav a:not([hidden])")];
  const current = links.find((link) => link.hash === location.hash) ?? links[0];
  for (const link of links) {
    link.ariaCurrent = link === current ? "page" : null;
    byId(`${link.hash.slice(1)}-flow`).hidden = link !== current;
  }
  document.title = `${current.textContent} · pvtml`;
}

async function start() {
  document.addEventListener("models", () => fill(byId("problems"), known.problems.map((text) => message("warning", text))));
  await reload();
  const choosers = { fluid: startFluid(), spreadsheet: startSpreadsheet() };
  document.querySelector('nav a[href="#train"]').hidden = !known.training;
  window.onhashchange = showFlow;
  // A model may have been trained or promoted elsewhere. A server that is down shows at the next request.
  window.onfocus = () => void reload().catch(() => {});
  const useModel = (flow, name) => {
    location.hash = flow;
    showFlow();
    choosers[flow].choose(name);
    choosers[flow].element.querySelector("[data-key=model]").focus();
  };
  const training = known.training && startTraining(useModel);
  showFlow();
  await training;
}

// A file that is dropped beside its place must not replace the page.
for (const kind of ["dragover", "drop"]) window.addEventListener(kind, (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
start().catch((error) => fill(byId("problems"), message("error", error.message)));
