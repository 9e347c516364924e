// The room from above. The listener is in the middle and faces up, so the room's x is up and its y is to the left.

import { byId, setAttributes, svg } from "./dom.js";

/** @import { Source, Speaker, Values } from "./api.js" */

// Sizes are in units of the drawing, which is 100 wide.
const halfWidth = 50;
const margin = 9;
const largestLevelRadius = 9;
const sourceRadius = 3.5;
// A level's disc grows from nothing to its largest over this range, in dB.
const quietestDb = -60;
const loudestDb = -10;
const mostNamedSpeakers = 16;
// Sources need room to be dragged beyond the array.
const roomForSources = 2;
const keyStepMetres = 0.1;

/** @type {Record<string, [number, number]>} */
const arrowKeys = { ArrowUp: [1, 0], ArrowDown: [-1, 0], ArrowLeft: [0, 1], ArrowRight: [0, -1] };

export class Room {
  #plan = /** @type {SVGSVGElement} */ (/** @type {unknown} */ (byId("plan")));
  #speakerLayer = svg("g", {});
  #sourceLayer = svg("g", {});
  #speakersDrawn = "";
  #unitsPerMetre = 1;
  /** @type {Source[]} */
  #sources = [];
  #isDragging = false;
  #send;

  /** @param {(changes: Values) => void} send */
  constructor(send) {
    this.#send = send;
    this.#plan.setAttribute("viewBox", `${-halfWidth} ${-halfWidth} ${2 * halfWidth} ${2 * halfWidth}`);
    const listener = svg("path", { class: "listener", d: "M0 -3.4 L1 -2 A2.3 2.3 0 1 1 -1 -2 Z" }, svg("title", {}, "The listener"));
    this.#plan.replaceChildren(listener, this.#speakerLayer, this.#sourceLayer);
  }

  /**
   * @param {Speaker[]} speakers
   * @param {Source[] | null} sources null leaves them where they are
   */
  show(speakers, sources) {
    byId("room").hidden = speakers.length === 0;
    if (sources !== null && !this.#isDragging) {
      this.#sources = sources;
      this.#fit(speakers);
      this.#showSources();
    }
    this.#showSpeakers(speakers);
  }

  /** @param {Speaker[]} speakers */
  #fit(speakers) {
    const reach = (/** @type {{x: number, y: number}[]} */ places) => Math.max(0, ...places.flatMap(({ x, y }) => [x, -x, y, -y]));
    const metres = Math.max(reach(speakers) * (this.#sources.length > 0 ? roomForSources : 1), reach(this.#sources), 1);
    this.#unitsPerMetre = (halfWidth - margin) / metres;
  }

  /** @param {{x: number, y: number}} place */
  #translation({ x, y }) {
    return `translate(${-y * this.#unitsPerMetre} ${-x * this.#unitsPerMetre})`;
  }

  /** @param {Speaker[]} speakers */
  #showSpeakers(speakers) {
    const isArray = speakers.length > mostNamedSpeakers;
    const places = speakers.map((speaker) => `${speaker.name} ${this.#translation(speaker)}`).join();
    if (places !== this.#speakersDrawn) {
      this.#speakersDrawn = places;
      this.#speakerLayer.replaceChildren(...speakers.map((speaker) => this.#drawSpeaker(speaker, isArray)));
    }
    speakers.forEach((speaker, index) => {
      const group = this.#speakerLayer.children[index];
      const share = Math.min(Math.max((speaker.level - quietestDb) / (loudestDb - quietestDb), 0), 1);
      setAttributes(group.children[0], { r: share * largestLevelRadius * (isArray ? 0.5 : 1) });
      group.children[1].textContent = `${speaker.name ?? `Channel ${speaker.channel}`}: ${Math.round(speaker.level)} dB`;
    });
  }

  /**
   * @param {Speaker} speaker
   * @param {boolean} isArray
   */
  #drawSpeaker(speaker, isArray) {
    const size = isArray && !speaker.bass ? 1 : 3;
    const box = svg("rect", { class: "box", x: -size / 2, y: -size / 2, width: size, height: size, rx: speaker.bass ? 0 : size / 2 });
    const label = isArray ? [] : [svg("text", { y: 6.5 }, speaker.name ?? String(speaker.channel))];
    const attributes = { class: "speaker", role: "img", transform: this.#translation(speaker) };
    return svg("g", attributes, svg("circle", { class: "level" }), svg("title", {}), box, ...label);
  }

  #showSources() {
    byId("source-help").hidden = this.#sources.length === 0;
    if (this.#sourceLayer.children.length !== this.#sources.length) {
      this.#sourceLayer.replaceChildren(...this.#sources.map((_, index) => this.#drawSource(index)));
    }
    this.#sources.forEach((source, index) => {
      setAttributes(this.#sourceLayer.children[index], {
        class: source.placed ? "source placed" : "source",
        transform: this.#translation(source),
        "aria-label": `Source ${index + 1}, ${source.x.toFixed(1)} m to the front and ${source.y.toFixed(1)} m to the left`,
      });
    });
  }

  /** @param {number} index */
  #drawSource(index) {
    const number = svg("text", { y: 1.1 }, String(index + 1));
    const handle = svg("g", { tabindex: 0, role: "application" }, svg("circle", { r: sourceRadius }), number);
    handle.onpointerdown = (event) => {
      handle.setPointerCapture(event.pointerId);
      this.#isDragging = true;
    };
    handle.onlostpointercapture = () => (this.#isDragging = false);
    handle.onpointermove = (event) => {
      if (handle.hasPointerCapture(event.pointerId)) {
        const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.#plan.getScreenCTM()?.inverse());
        const toMetres = (/** @type {number} */ units) => -Math.min(Math.max(units, -halfWidth), halfWidth) / this.#unitsPerMetre;
        this.#move(index, toMetres(point.y), toMetres(point.x));
      }
    };
    handle.onkeydown = (event) => {
      const direction = arrowKeys[event.key];
      if (direction) {
        event.preventDefault();
        const { x, y } = this.#sources[index];
        this.#move(index, x + direction[0] * keyStepMetres, y + direction[1] * keyStepMetres);
      }
    };
    return handle;
  }

  /**
   * @param {number} index
   * @param {number} x in metres
   * @param {number} y
   */
  #move(index, x, y) {
    const source = Object.assign(this.#sources[index], { x: Number(x.toFixed(2)), y: Number(y.toFixed(2)), placed: true });
    this.#showSources();
    this.#send({ [`${source.name}::x`]: source.x, [`${source.name}::y`]: source.y });
  }
}
