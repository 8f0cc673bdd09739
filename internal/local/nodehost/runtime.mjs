// Plays Lambda's Node.js runtime for nodehost. It reads one line an invocation from
// descriptor 3, "<deadline> <request id> <event>", and answers on descriptor 4 with
// "ok <result>" or "error <message>". The first answer is that of the init phase.
import { Socket } from 'node:net';
import { pathToFileURL } from 'node:url';

const invocations = new Socket({ fd: 3, readable: true, writable: false });
const answers = new Socket({ fd: 4, readable: false, writable: true });
const env = process.env;

/** @type {(event: unknown, context: object) => unknown} */
let handler;

/** @param {() => unknown} work */
async function answer(work) {
  try {
    answers.write(`ok ${JSON.stringify(await work()) ?? 'null'}\n`);
  } catch (error) {
    answers.write(`error ${String(error).replaceAll('\n', ' ')}\n`);
  }
}

/** @param {string} line */
function invoke(line) {
  const [deadline, awsRequestId] = line.split(' ', 2);
  return handler(JSON.parse(line.slice(deadline.length + awsRequestId.length + 2)), {
    awsRequestId,
    functionName: env.AWS_LAMBDA_FUNCTION_NAME,
    functionVersion: env.AWS_LAMBDA_FUNCTION_VERSION,
    memoryLimitInMB: env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    invokedFunctionArn: `arn:aws:lambda:${env.AWS_REGION}:123456789012:function:${env.AWS_LAMBDA_FUNCTION_NAME}:1`,
    getRemainingTimeInMillis: () => Math.max(0, Number(deadline) - Date.now()),
  });
}

// node:readline would also end a line at U+2028, which JSON allows in a string.
let received = '';
invocations
  .setEncoding('utf8')
  .on('data', (/** @type {string} */ chunk) => {
    received += chunk;
    if (!chunk.endsWith('\n')) return;
    const line = received;
    received = '';
    answer(() => invoke(line));
  })
  // The host is gone, so end this process group: nothing else will.
  .on('close', () => process.kill(-process.pid, 'SIGKILL'));

await answer(async () => {
  ({ handler } = await import(pathToFileURL(process.argv[1]).href));
  if (typeof handler !== 'function') throw new Error('the module exports no handler');
  if (handler.length > 2) throw new Error('Node.js 24 takes no handler with a callback');
});
