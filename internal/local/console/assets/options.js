// The form of options.
import { api, byId, element, inputById } from './dom.js';

/** @typedef {{ name: string, group: string, help: string, choices: string[] | null, default: string, value: string }} Option */

/** @type {Map<string, string>} Each option's value when it was last drawn. */
const drawn = new Map();

/** @param {Option} option */
function field(option) {
  const input = option.choices
    ? element('select', {}, new Option(`default (${option.default})`, ''), ...option.choices.map((choice) => new Option(choice)))
    : element('input', { placeholder: option.default, spellcheck: false, autocomplete: 'off' });
  const outcome = element('p', { id: `${option.name}-outcome`, role: 'status' });
  input.id = option.name;
  input.addEventListener('change', async () => {
    const problem = await api('PUT', `options/${option.name}`, input.value).then(() => '', (error) => error.message);
    Object.assign(outcome, { className: problem ? 'refused' : 'applied', textContent: problem || 'Applied.' });
    input.ariaInvalid = String(Boolean(problem));
  });
  // The help is Markdown, in which backticks enclose code.
  const help = option.help.split('`').map((part, i) => (i % 2 ? element('code', {}, part) : part));
  return element('div', { className: 'option' },
    element('label', { htmlFor: option.name }, option.name), input, element('p', { className: 'hint' }, ...help), outcome);
}

/** @param {Option[]} options @param {string[]} notes */
export function showOptions(options, notes) {
  if (drawn.size === 0) {
    for (const [group, members] of Map.groupBy(options, (option) => option.group)) {
      byId('form').append(element('fieldset', {}, element('legend', {}, group), ...members.map(field)));
    }
  }
  // Only a value that has changed may replace what is being typed.
  for (const { name, value } of options.filter((option) => drawn.get(option.name) !== option.value)) {
    inputById(name).value = value;
    drawn.set(name, value);
  }
  byId('notes').replaceChildren(...notes.map((note) => element('li', {}, note)));
}

export function filterOptions() {
  const words = inputById('search').value.trim().toLowerCase();
  for (const group of byId('form').querySelectorAll('fieldset')) {
    const fields = [...group.querySelectorAll('div')];
    for (const div of fields) div.hidden = !div.textContent?.toLowerCase().includes(words);
    group.hidden = fields.every((div) => div.hidden);
  }
}
