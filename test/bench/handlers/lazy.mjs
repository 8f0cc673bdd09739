// Loads a package within the first invocation, so that its time leaves out Node's own start.

/** @param {unknown} event @param {object} context @returns {Promise<unknown>} */
export async function handler(event, context) {
  const loaded = await import(process.env.BENCH_MODULE ?? '');
  return loaded.handler(event, context);
}
