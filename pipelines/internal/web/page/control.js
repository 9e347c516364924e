// The control for one setting.

import { causeOf, html } from "./dom.js";

/** @import { Setting, Value } from "./api.js" */
/** @typedef {{node: HTMLElement, show: (value: Value) => void}} Control */
/** @typedef {(value: Value) => void} Change */
/** @typedef {{fields: HTMLElement[], show: (value: Value) => void}} Fields */

const sliderSteps = 100;
let controlsMade = 0;

/**
 * @param {Setting} setting
 * @param {(value: Value) => Promise<void>} send
 * @returns {Control}
 */
export function makeControl(setting, send) {
  const id = `control-${++controlsMade}`;
  const fault = html("p", { className: "fault", role: "alert" });
  /** @type {Change} */
  const change = (value) => {
    send(value).then(
      () => (fault.textContent = ""),
      (error) => (fault.textContent = causeOf(error)),
    );
  };
  const { fields, show } = fieldMakers[setting.kind](setting, change);
  const labelled = fields[fields.length - 1];
  labelled.id = id;
  labelled.setAttribute("aria-describedby", `${id}-hint`);
  const node = html(
    "div",
    { className: "setting" },
    html("label", { htmlFor: id }, setting.name),
    ...fields,
    html("p", { className: "hint", id: `${id}-hint` }, setting.description),
    fault,
  );
  return { node, show };
}

/**
 * A field that keeps what is being typed into it, whatever the job says meanwhile.
 * @param {Partial<HTMLInputElement>} properties
 * @param {(field: HTMLInputElement) => void} onChange
 */
function typedField(properties, onChange) {
  const field = html("input", properties);
  let isEdited = false;
  field.addEventListener("input", () => (isEdited = true));
  field.addEventListener("blur", () => (isEdited = false));
  field.addEventListener("change", () => {
    isEdited = false;
    onChange(field);
  });
  /** @param {Value} value */
  const show = (value) => {
    if (!isEdited && field.value !== String(value)) {
      field.value = String(value);
    }
  };
  return { field, show };
}

/** @type {(setting: Setting, change: Change) => Fields} */
function numberFields(setting, change) {
  const powerOfTen = 10 ** Math.floor(Math.log10((setting.max - setting.min) / sliderSteps));
  const step = String(setting.kind === "integer" ? 1 : Math.min(powerOfTen, 1));
  const range = { min: String(setting.min), max: String(setting.max) };
  const number = typedField({ type: "number", step: "any", ...range }, (field) => change(field.value));
  const slider = html("input", { type: "range", step, ...range, ariaLabel: `${setting.name} slider` });
  let isHeld = false;
  slider.addEventListener("input", () => {
    isHeld = true;
    number.show(slider.value);
    if (setting.glides) {
      change(slider.valueAsNumber);
    }
  });
  slider.addEventListener("change", () => {
    isHeld = false;
    change(slider.valueAsNumber);
  });
  slider.addEventListener("pointerup", () => (isHeld = false));
  return {
    fields: [slider, number.field],
    show(value) {
      if (!isHeld) {
        slider.value = String(value);
        number.show(value);
      }
    },
  };
}

/** @type {Record<Setting["kind"], (setting: Setting, change: Change) => Fields>} */
const fieldMakers = {
  number: numberFields,
  integer: numberFields,
  boolean(_, change) {
    const box = html("input", { type: "checkbox", onchange: () => change(box.checked) });
    return { fields: [box], show: (value) => (box.checked = value === true) };
  },
  choice(setting, change) {
    const options = (setting.choices ?? []).map((choice) => html("option", { value: choice, title: setting.meanings?.[choice] }, choice));
    const list = html("select", { onchange: () => change(list.value) }, ...options);
    return {
      fields: [list],
      show(value) {
        if (list.value !== value) {
          list.value = String(value);
        }
      },
    };
  },
  text(_, change) {
    const { field, show } = typedField({ type: "text", spellcheck: false }, () => change(field.value));
    return { fields: [field], show };
  },
};
