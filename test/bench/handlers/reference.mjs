// The reference, with its settings from AWS. Both sources are read at once, as ours are.
import { GetSecretValueCommand, SecretsManagerClient } from '@aws-sdk/client-secrets-manager';
import { paginateGetParametersByPath, SSMClient } from '@aws-sdk/client-ssm';
import { handlerFor } from './function.mjs';

const region = 'us-east-1';
const Path = '/pxedge/local/';

/** @param {string} text @returns {unknown} */
function typed(text) {
  try { return JSON.parse(text); } catch { return text; }
}

async function readParameters() {
  /** @type {Record<string, unknown>} */
  const params = {};
  for await (const page of paginateGetParametersByPath({ client: new SSMClient({ region }) }, { Path })) {
    for (const { Name = '', Value = '' } of page.Parameters ?? []) params[Name.slice(Path.length)] = typed(Value);
  }
  return params;
}

const [params, secret] = await Promise.all([
  readParameters(),
  new SecretsManagerClient({ region }).send(new GetSecretValueCommand({ SecretId: 'pxedge/local' })),
]);
export const handler = handlerFor({ ...params, ...JSON.parse(secret.SecretString ?? '') });
