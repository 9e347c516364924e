// The panel of one element: bypass, presets, and a control for each setting.

import { loadPreset, savePreset, Sender } from "./api.js";
import { makeControl } from "./control.js";
import { causeOf, html } from "./dom.js";

/** @import { ElementInfo, Setting, Source, Values } from "./api.js" */
/** @import { Control } from "./control.js" */

const commonGroup = "Common";
const otherGroup = "More";

export class Panel {
  #info;
  /** @type {Map<string, Control & {setting: Setting}>} */
  #controls = new Map();
  #bypass = html("button", { ariaPressed: "false", title: "Play the input as it is" }, "Bypass");
  #presets = html("div", { className: "row", role: "group", ariaLabel: "Presets" });
  #message = html("p", { role: "status" });
  #sources = html("div", {});

  /**
   * @param {ElementInfo} info
   * @param {() => void} onSaved
   */
  constructor(info, onSaved) {
    this.#info = info;
    this.sender = new Sender(info.name);
    this.#bypass.hidden = !info.settings.some((setting) => setting.name === "bypass");
    this.#bypass.onclick = () => this.report(this.sender.send({ bypass: this.#bypass.ariaPressed !== "true" }), "");
    const heading = html("div", { className: "row" }, html("h2", {}, info.name), this.#bypass);
    const parts = [heading, this.#presets, ...this.#groups(), this.#sources, this.#saveForm(onSaved), this.#message];
    this.node = html("section", { ariaLabel: info.name }, ...parts);
    this.showPresets(info);
  }

  /** The common settings are in view. Each other group is folded. */
  #groups() {
    const settings = this.#info.settings.filter((setting) => setting.name !== "bypass");
    const groupOf = (/** @type {Setting} */ setting) => setting.group || otherGroup;
    const names = new Set([commonGroup, ...settings.map(groupOf).filter((name) => name !== otherGroup), otherGroup]);
    const hasCommon = settings.some((setting) => setting.group === commonGroup);
    return [...names].flatMap((name) => {
      const nodes = settings.filter((setting) => groupOf(setting) === name).map((setting) => this.#add(setting, setting.name));
      if (name === commonGroup || nodes.length === 0) {
        return nodes;
      }
      return html("details", { open: !hasCommon }, html("summary", {}, name), ...nodes);
    });
  }

  /**
   * @param {Setting} setting
   * @param {string} name which for a child's setting is "child::name"
   */
  #add(setting, name) {
    const control = makeControl(setting, (value) => this.sender.send({ [name]: value }));
    this.#controls.set(name, { ...control, setting });
    return control.node;
  }

  /** @param {() => void} onSaved */
  #saveForm(onSaved) {
    const name = html("input", { type: "text", required: true, placeholder: "Name of a new preset", ariaLabel: "Name of a new preset" });
    const form = html("form", { className: "row" }, name, html("button", {}, "Save"));
    form.onsubmit = (event) => {
      event.preventDefault();
      this.report(savePreset(this.#info.name, name.value).then(onSaved), `Saved as ${name.value}.`);
    };
    return form;
  }

  /**
   * Says how a request has ended.
   * @param {Promise<unknown>} request
   * @param {string} success
   */
  report(request, success) {
    request.then(
      () => this.#say(success, "hint"),
      (error) => this.#say(causeOf(error), "fault"),
    );
  }

  /**
   * @param {string} text
   * @param {string} className
   */
  #say(text, className) {
    Object.assign(this.#message, { textContent: text, className });
  }

  /** @param {ElementInfo} info */
  showPresets(info) {
    const names = info.presets ?? [];
    const shown = [...this.#presets.children].map((button) => button.textContent);
    if (info.presetError) {
      this.#say(info.presetError, "fault");
    }
    if (names.join("\n") !== shown.join("\n")) {
      const load = (/** @type {string} */ name) => this.report(loadPreset(info.name, name), `Loaded ${name}.`);
      this.#presets.replaceChildren(...names.map((name) => html("button", { onclick: () => load(name) }, name)));
    }
  }

  get hasSources() {
    return this.#info.childSettings !== null;
  }

  /**
   * @param {Values} values
   * @param {Source[]} sources
   */
  show(values, sources) {
    const places = this.hasSources ? this.#showSources(sources) : {};
    this.#bypass.ariaPressed = String(values.bypass === true);
    for (const [name, control] of this.#controls) {
      control.show(places[name] ?? values[name] ?? control.setting.default);
    }
  }

  /**
   * Gives each source a group of controls.
   * @param {Source[]} sources
   * @returns {Values} their places, which they have even where nobody has set them
   */
  #showSources(sources) {
    if (this.#sources.children.length !== sources.length) {
      const groups = sources.map((source, index) => {
        const nodes = (this.#info.childSettings ?? []).map((setting) => this.#add(setting, `${source.name}::${setting.name}`));
        return html("details", {}, html("summary", {}, `Source ${index + 1}`), ...nodes);
      });
      this.#sources.replaceChildren(...groups);
    }
    const toCentimetres = (/** @type {number} */ metres) => Math.round(100 * metres) / 100;
    return Object.fromEntries(
      sources.flatMap(({ name, x, y }) => [
        [`${name}::x`, toCentimetres(x)],
        [`${name}::y`, toCentimetres(y)],
      ]),
    );
  }
}
