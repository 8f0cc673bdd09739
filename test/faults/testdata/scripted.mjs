// Runs the launcher with pretend binaries that write what the event says, for FuzzLauncher.
import childProcess from 'node:child_process';
import { EventEmitter } from 'node:events';
import { PassThrough } from 'node:stream';

/** @type {(id: string, pipe: PassThrough) => void} What a binary does with a request. */
let behave;
let hasDescriptors = true;

/** @type {any} */ (childProcess).spawn = () => {
  if (!hasDescriptors) { // Node then gives no stdio, and the error a moment later
    const child = Object.assign(new EventEmitter(), { unref() {} });
    process.nextTick(() => child.emit('error', new Error('spawn EMFILE')));
    return child;
  }
  const pipe = new PassThrough();
  const launchersEnd = Object.assign(new EventEmitter(), {
    setEncoding: () => launchersEnd,
    unref() {},
    destroy: () => pipe.destroy(),
    write: (/** @type {string} */ line) => setImmediate(behave, line.split(' ', 1)[0], pipe),
  });
  pipe.setEncoding('utf8').on('data', (chunk) => launchersEnd.emit('data', chunk)).on('close', () => launchersEnd.emit('close'));
  pipe.on('error', () => {});
  setImmediate(() => pipe.write('{"id":0,"change":{}}\n'));
  return Object.assign(new EventEmitter(), { stdio: [null, null, null, launchersEnd], unref() {}, kill() {} });
};

const launcher = await import('../../../functions/launcher/index.mjs');
const tick = () => new Promise(setImmediate);

/**
 * The first invocation's binary writes the output, cut in two and with ID for the id, and dies.
 * If starved, no other can be started in that invocation. The second's is healthy.
 * @param {{ output: string, cut: number, starved: boolean, event: object }} script
 */
export async function handler({ output, cut, starved, event }) {
  let dying = Promise.resolve();
  behave = (id, pipe) => {
    const bytes = Buffer.from(Buffer.from(output, 'base64').toString('latin1').replaceAll('ID', id), 'latin1');
    behave = (_, second) => second.destroy();
    hasDescriptors = !starved;
    pipe.write(bytes.subarray(0, cut));
    pipe.write(bytes.subarray(cut));
    dying = tick().then(() => pipe.destroy()).then(tick).then(() => {});
  };
  const first = await launcher.handler(structuredClone(event));
  await dying;
  hasDescriptors = true;
  behave = (id, pipe) => pipe.write(`{"id":${id},"change":{"response":{"status":"299"}}}\n`);
  return { first, second: await launcher.handler(event) };
}
