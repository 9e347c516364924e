// The table of a broadcast's tracks.

import { byId, html } from "./dom.js";

/** @import { ReportLine, Track } from "./api.js" */

let shown = "";

/** @param {Track[] | null} tracks null for a job that is no broadcast */
export function showTracks(tracks) {
  byId("multiplex").hidden = tracks === null;
  const latest = JSON.stringify(tracks);
  if (latest !== shown) {
    shown = latest;
    byId("tracks").replaceChildren(...(tracks ?? []).map(trackRow));
  }
}

/** @param {Track} track */
function trackRow({ pid, status, findings }) {
  const field = (/** @type {string} */ name) => String(status?.[name] ?? "–");
  const state = status?.reason ? `${field("state")} (${field("reason")})` : field("state");
  const cells = [field("codec"), state, field("input-loudness"), field("loudness"), field("errors")];
  cells.push((findings ?? []).map(findingLine).join("\n") || "None");
  const name = html("th", { scope: "row" }, `${pid} (0x${pid.toString(16)})`);
  return html("tr", {}, name, ...cells.map((text) => html("td", {}, text)));
}

/** @param {ReportLine} line */
function findingLine(line) {
  return `${Number(line.time).toFixed(1)} s: ${line.model ?? line.fault ?? ""} ${line.event}`;
}
