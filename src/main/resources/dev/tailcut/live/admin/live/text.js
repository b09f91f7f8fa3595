// Puts text on the page. Whatever comes from the server is set as text, never as markup.

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @type {(id: string, text: string) => void} */
export const say = (id, text) => void (byId(id).textContent = text);
/** @type {(share: number) => string} */
export const percent = (share) => `${Math.round(Math.abs(share) * 100)}%`;

/**
 * Makes a table row. A string is shown as text, and a number as a bar that fills that share of its cell.
 * @type {(className: string, cells: (string | number)[]) => HTMLTableRowElement}
 */
export function row(className, cells) {
  const line = Object.assign(document.createElement("tr"), { className });
  for (const content of cells) {
    const cell = line.insertCell();
    if (typeof content === "string") {
      cell.textContent = content;
    } else {
      cell.className = "bar";
      cell.appendChild(document.createElement("div")).style.width = percent(Math.min(1, content));
    }
  }
  return line;
}

/**
 * A gain that was measured, and the objective with copies and with one, over the same requests.
 * @typedef {{gain: {value: number, low: number, high: number}, actual: number, unreplicated: number, requests: number}} Measured
 */

/** A share, with a minus if it is a loss. @type {(share: number) => string} */
export const signed = (share) => (share <= -0.005 ? "−" : "") + percent(share);
