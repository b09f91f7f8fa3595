// What the page's parts are built from. Values in a template are set as text, never as markup, and each rendering
// changes only what differs, so clicks and focus outlast it.
import { repeat } from "./lit-html/directives/repeat.js";
import { html, nothing, render } from "./lit-html/lit-html.js";

export { html, nothing, repeat };

/** @typedef {import("./lit-html/lit-html.js").TemplateResult | string | typeof nothing} View */

/**
 * @template T
 * @typedef {object} Column
 * @property {string} title
 * @property {(item: T) => View} cell
 * @property {string} [width] the columns without one share the rest equally
 * @property {string} [hint] says what the column means, where its title cannot
 */

/**
 * Renders a view, and keeps the reader's selection even where its text has changed.
 * @type {(view: View, place: HTMLElement) => void}
 */
export function update(view, place) {
  const selection = /** @type {Selection} */ (getSelection());
  const anchor = markAt(selection.anchorNode, selection.anchorOffset);
  const focus = markAt(selection.focusNode, selection.focusOffset);
  render(view, place);
  if (anchor?.node.isConnected && focus?.node.isConnected) {
    if (selection.anchorOffset !== anchor.offset() || selection.focusOffset !== focus.offset()) {
      selection.setBaseAndExtent(anchor.node, anchor.offset(), focus.node, focus.offset());
    }
  }
}

/**
 * Marks a place in a node whose length may change. A mark at the node's end stays at its end.
 * @type {(node: ?Node, offset: number) => ?{node: Node, offset: () => number}}
 */
function markAt(node, offset) {
  if (node === null) return null;
  const length = () => (node instanceof CharacterData ? node.length : node.childNodes.length);
  const kept = offset === length() ? Infinity : offset;
  return { node, offset: () => Math.min(kept, length()) };
}

/** @type {<T>(columns: Column<T>[]) => View} */
export const tableHead = (columns) =>
  html`<thead>
    <tr>
      ${columns.map(heading)}
    </tr>
  </thead>`;

/** @type {<T>(column: Column<T>) => View} */
const heading = ({ title, hint, width = "auto" }) =>
  html`<th scope="col" title=${hint ?? nothing} .style=${`width: ${width}`}>${title}</th>`;

/**
 * Each cell carries its column's title, which a narrow screen shows.
 * @type {<T>(columns: Column<T>[], item: T) => View[]}
 */
export const cells = (columns, item) =>
  columns.map(({ title, cell }) => html`<td data-title=${title}>${cell(item)}</td>`);

/** A bar that fills a share of its place. The figure must stand beside it as text. @type {(share: number) => View} */
export const bar = (share) =>
  html`<span class="bar"><span .style=${`width: ${100 * Math.min(1, share)}%`}></span></span>`;
