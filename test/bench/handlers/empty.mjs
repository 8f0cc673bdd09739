// The floor: what Node.js and the runtime's pipe cost with no enforcer at all.

/** @param {{ Records: { cf: { request: object, response?: object } }[] }} event */
export async function handler(event) {
  const { request, response } = event.Records[0].cf;
  return response ?? request;
}
