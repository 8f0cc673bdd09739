// The list of requests, and the details of one.
import { api, byId, element, inputById } from './dom.js';

/**
 * @typedef {{ number: number, time: string, method: string, path: string, status: number, verdict: string,
 *   reason: string, score: number | null, breached: boolean, milliseconds: number }} Summary
 * @typedef {{ name: string, outcome: string, milliseconds: number }} Hop
 * @typedef {{ kind: string, body: object, answer?: object }} Message
 * @typedef {Summary & { userAgent: string, steps: string[], hops: Hop[], token: Record<string, any> | null, sent: Message[] }} Details
 */

/** @type {Record<string, string>} */
const VERDICTS = { pass: 'Passed', block: 'Blocked', simulated_block: 'Would block', skip: 'Skipped', answer: 'Served', error: 'Error' };
/** @type {Record<string, string>} */
const TOKEN_FIELDS = { s: 'Score', a: 'Block action', t: 'Expires', v: 'Visitor', u: 'UUID', cpa: 'Hype sale passed', h: 'HMAC' };

/** @type {Summary[]} */
let requests = [];
let chosen = 0;
let shown = '';

/** @param {number} milliseconds */
const took = (milliseconds) => `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`;

/** @param {Summary} request */
const verdictTag = ({ verdict }) => element('span', { className: `tag ${verdict}` }, VERDICTS[verdict] ?? 'Waiting');

/** @param {Summary} request */
const breachTags = ({ breached }) => (breached ? [' ', element('span', { className: 'tag simulated_block' }, 'Breached')] : []);

/** @param {Summary} request */
function row(request) {
  const name = element('button', { id: `request-${request.number}`, title: request.path }, `${request.method} ${request.path}`);
  return element('tr', { className: request.number === chosen ? 'chosen' : '', onclick: () => choose(request.number, true) },
    element('td', { className: 'time' }, new Date(request.time).toLocaleTimeString('en-GB')),
    element('td', { className: 'verdict' }, verdictTag(request)),
    element('td', {}, name, ...breachTags(request)),
    element('td', { className: 'reason', title: request.reason }, request.reason),
    element('td', { className: 'number' }, String(request.score ?? '')),
    element('td', { className: 'number took' }, took(request.milliseconds)));
}

/** @param {Summary[]} [latest] */
export function showRequests(latest = requests) {
  requests = latest;
  const judgedOnly = inputById('judged-only').checked;
  const listed = requests.filter(({ verdict }) => !judgedOnly || (verdict !== 'skip' && verdict !== 'answer'));
  const focused = document.activeElement?.id;
  byId('requests').replaceChildren(...listed.map(row));
  byId('empty').hidden = listed.length > 0;
  if (focused?.startsWith('request-')) document.getElementById(focused)?.focus();
  return requests.some(({ number }) => number === chosen) ? showDetails(chosen) : Promise.resolve();
}

/** @param {number} number @param {boolean} [reveal] Scroll to the details, which a phone shows below the list. */
export async function choose(number, reveal) {
  chosen = number;
  await showRequests();
  if (reveal) byId('details').scrollIntoView({ block: 'nearest' });
}

/** @param {[string, string][]} pairs */
const facts = (pairs) => element('dl', {}, ...pairs.flatMap(([term, text]) => [element('dt', {}, term), element('dd', {}, text)]));

/** @param {string} text */
const hint = (text) => element('p', { className: 'hint' }, text);

/** @param {Record<string, any>} token */
function tokenFacts(token) {
  return facts(Object.entries(token).map(([key, value]) => {
    const text = typeof value === 'object' ? JSON.stringify(value) : String(value);
    return [TOKEN_FIELDS[key] ?? key, key === 't' ? new Date(value).toLocaleString('en-GB') : text];
  }));
}

/** @param {Message} message */
function sent({ kind, body, answer }) {
  /** @param {object} value */
  const json = (value) => element('pre', { tabIndex: 0 }, JSON.stringify(value, null, 2));
  return element('details', {},
    element('summary', {}, kind === 'risk' ? 'Risk API call' : `${kind} activity`),
    json(body), ...(answer ? [hint('The answer:'), json(answer)] : []));
}

/** @param {number} number */
async function showDetails(number) {
  /** @type {Details | undefined} */
  const d = await api('GET', `requests/${number}`).catch(() => undefined);
  // Drawing the same again would close what the reader has opened.
  if (!d || number !== chosen || shown === JSON.stringify(d)) return;
  shown = JSON.stringify(d);
  byId('details').replaceChildren(
    element('h2', {}, verdictTag(d), ...breachTags(d), ` ${d.method} ${d.path}`),
    hint(`Status ${d.status} in ${took(d.milliseconds)} \u00b7 ${d.userAgent || 'no user agent'}`),
    element('h3', {}, 'Why'),
    d.steps.length ? element('ol', { id: 'steps' }, ...d.steps.map((step) => element('li', {}, step))) : hint(d.reason),
    element('h3', {}, 'Triggers'),
    facts(d.hops.map((hop) => [hop.name, `${hop.outcome} (${took(hop.milliseconds)})`])),
    element('h3', {}, 'Token'),
    d.token ? tokenFacts(d.token) : hint('None was verified.'),
    element('h3', {}, 'Sent to HUMAN'),
    ...(d.sent.length ? d.sent.map(sent) : [hint('No Risk API call and no activity.')]));
}
