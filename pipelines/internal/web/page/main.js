// Asks the job for its state a few times a second. So pages agree with each other, and come back when the job does.

import { getElements, getStatus, Refusal } from "./api.js";
import { byId } from "./dom.js";
import { Panel } from "./panel.js";
import { Room } from "./room.js";
import { showTracks } from "./tracks.js";

const pollMs = 200;
const retryMs = 1000;
// Another page may have saved a preset.
const presetsMs = 5000;

/** @type {Map<string, Panel>} */
const panels = new Map();
let describedAt = -Infinity;

const sourcePanel = () => [...panels.values()].find((panel) => panel.hasSources);

const room = new Room((changes) => {
  const panel = sourcePanel();
  panel?.report(panel.sender.send(changes), "");
});

/** Builds the panels, unless they are those of this job already. */
async function describe() {
  const elements = await getElements();
  describedAt = performance.now();
  if (elements.map((info) => info.name).join() !== [...panels.keys()].join()) {
    panels.clear();
    for (const info of elements) {
      panels.set(info.name, new Panel(info, () => (describedAt = -Infinity)));
    }
    byId("elements").replaceChildren(...[...panels.values()].map((panel) => panel.node));
  }
  for (const info of elements) {
    panels.get(info.name)?.showPresets(info);
  }
}

async function refresh() {
  if (performance.now() - describedAt > presetsMs) {
    await describe();
  }
  const askedAt = performance.now();
  const status = await getStatus();
  const isCurrent = (/** @type {Panel | undefined} */ panel) => !panel || panel.sender.settledAt < askedAt;
  const sources = status.sources ?? [];
  room.show(status.speakers ?? [], isCurrent(sourcePanel()) ? sources : null);
  showTracks(status.tracks);
  for (const [name, panel] of panels) {
    if (isCurrent(panel)) {
      panel.show(status.values[name] ?? {}, sources);
    }
  }
}

/** @param {string} fault empty if all is well */
function showConnection(fault) {
  const text = fault || "Running";
  if (byId("connection").textContent !== text) {
    Object.assign(byId("connection"), { textContent: text, className: fault ? "fault" : "" });
    byId("elements").toggleAttribute("disabled", fault !== "");
    document.body.classList.toggle("gone", fault !== "");
  }
}

async function poll() {
  try {
    if (!document.hidden) {
      await refresh();
      showConnection("");
    }
    setTimeout(poll, pollMs);
  } catch (error) {
    describedAt = -Infinity;
    showConnection(error instanceof Refusal ? `Refused: ${error.message}` : "The job has gone. Waiting for it to come back…");
    setTimeout(poll, retryMs);
  }
}

poll();
