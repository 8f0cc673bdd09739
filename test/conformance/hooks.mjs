// The library's callbacks, each the twin of a hook in hooks_test.go.

/** @import { EdgeRequest, EdgeResponse, Params } from '../reference/reference.mjs' */

/**
 * @param {EdgeRequest} request
 * @param {string} what
 */
function asks(request, what) {
  const wish = request.headers['x-hook']?.[0].value.split(',') ?? [];
  if (wish.includes('fail')) throw new Error('asked to fail');
  return wish.includes(what);
}

/** @param {EdgeRequest} request */
function credentials(request) {
  const [user, pass] = request.headers['x-login']?.[0].value.split(':') ?? [];
  return { user, pass };
}

/**
 * @param {Params} params
 * @returns {import('perimeterx-js-core').CoreConfigurationParams<EdgeRequest, EdgeResponse, any, any>}
 */
export function callbacks(params) {
  return {
    px_custom_is_filtered_request: (request) => asks(request, 'filter'),
    px_custom_is_sensitive_request: (request) => asks(request, 'sensitive'),
    px_custom_is_enforced_request: (request) => asks(request, 'enforce'),
    px_custom_is_monitored_request: (request) => asks(request, 'monitor'),
    px_enrich_custom_parameters(_config, request) {
      if (asks(request, 'hype')) return { is_hype_sale: true };
      if (asks(request, 'parameters')) {
        return { custom_param1: 'a', custom_param2: 2, custom_param3: '', custom_param4: false, custom_param10: { b: [1] }, is_hype_sale: false };
      }
      return {};
    },
    px_enrich_response_custom_parameters: (_config, response) => ({ custom_param11: response.headers['x-tier']?.[0].value ?? '' }),
    // @ts-expect-error the library takes null for no answer, though its types do not say so
    px_cors_custom_preflight_handler: (request) =>
      asks(request, 'preflight') ? { status: 200, headers: { 'access-control-max-age': ['60'] }, body: 'ok' } : null,
    px_cors_create_custom_block_response_headers: (request) => ({
      'access-control-allow-origin': [asks(request, 'any-origin') ? '*' : 'https://shop.example'],
    }),
    px_extract_graphql_keywords: (query) => query?.match(/gift\w*/g) ?? [],
    px_login_successful_custom_callback: (response) => response.status === '201',
    px_login_credentials_extraction: params.px_login_credentials_extraction.map((/** @type {Params} */ endpoint) =>
      endpoint.sent_through === 'custom' ? { ...endpoint, extract_credentials_callback: credentials } : endpoint,
    ),
  };
}
