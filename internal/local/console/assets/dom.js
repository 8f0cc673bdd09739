// Visitors' text reaches the page only through element(), so it stays text.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {...(Node | string)} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** @param {string} id @returns {HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} id @returns {HTMLInputElement} */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * Calls the console's server, and throws its reason for a refusal.
 * @param {string} method @param {string} path @param {string} [body] @returns {Promise<any>}
 */
export async function api(method, path, body) {
  const answer = await fetch(`api/${path}`, { method, body });
  const text = await answer.text();
  if (!answer.ok) throw new Error(text.trim());
  return text && JSON.parse(text);
}
