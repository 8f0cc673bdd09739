// The reference as a Lambda@Edge function.
import { createReference } from '../../reference/reference.mjs';

/** @import { EdgeEvent, EdgeRequest, Params } from '../../reference/reference.mjs' */

/** @param {Params} params @returns {(event: EdgeEvent) => Promise<object>} */
export function handlerFor(params) {
  const reference = createReference(params, { twoStage: process.env.BENCH_TWO_STAGE === 'true' });
  /** @type {EdgeRequest} The state stays in memory, which spares the reference our sealed header. */
  let inFlight;
  return (event) => {
    const { request, response } = event.Records[0].cf;
    if (response) return reference.originResponse(inFlight, response);
    inFlight = request;
    return reference.viewerRequest(event);
  };
}
