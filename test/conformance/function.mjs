// The reference as a Lambda@Edge function. It serves one request at a time,
// and takes its settings from an event of the form { settings, hooks }.
import { createReference } from '../reference/reference.mjs';
import { callbacks } from './hooks.mjs';

/** @import { EdgeEvent, EdgeRequest, Params } from '../reference/reference.mjs' */

/** @type {ReturnType<typeof createReference>} */
let reference;
/** @type {EdgeRequest} */
let inFlight;

/**
 * The library has no _regex twins in a static configuration: its lists hold both kinds.
 * @param {Params} settings
 */
function libraryParams(settings) {
  const params = { ...settings };
  for (const [name, patterns] of Object.entries(settings)) {
    if (name.endsWith('_regex') && Array.isArray(patterns)) {
      const list = name.slice(0, -'_regex'.length);
      params[list] = [...(params[list] ?? []), ...patterns.map((pattern) => new RegExp(pattern))];
      delete params[name];
    }
  }
  return params;
}

/** @param {EdgeEvent | { settings: Params, hooks: boolean }} event */
export async function handler(event) {
  if ('settings' in event) {
    const params = libraryParams(event.settings);
    reference = createReference(event.hooks ? { ...params, ...callbacks(params) } : params, { twoStage: true });
    return {};
  }
  const { response } = event.Records[0].cf;
  if (!response) {
    const result = await reference.viewerRequest(event);
    // A proxied answer comes with its length, which CloudFront refuses in a generated response.
    if ('status' in result) delete result.headers['content-length'];
    else inFlight = result;
    return result;
  }
  // No trigger sees the origin's body, so the test's origin repeats it in a header.
  const { headers } = await reference.originResponse(inFlight, { ...response, body: response.headers['x-body']?.[0].value });
  return { ...response, headers };
}
