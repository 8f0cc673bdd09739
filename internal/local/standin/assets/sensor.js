// A stand-in for HUMAN's sensor, padded to the real one's size. It measures nothing: it fetches
// a token for a browser that has none, and offers to swap it for a bot's.
(function () {
  const collector = `/${String(/** @type {{ _pxAppId?: string }} */ (window)._pxAppId).slice(2)}/xhr`;

  /** @param {'visitor' | 'bot'} as */
  async function fetchToken(as) {
    const answer = await fetch(`${collector}/stand-in/token`, { method: 'POST', body: JSON.stringify({ as }) });
    if (answer.ok) document.cookie = (await answer.json()).cookie;
  }

  async function start() {
    if (!/(^|; )_px[23]?=/.test(document.cookie)) await fetchToken('visitor');
    const badge = document.createElement('aside');
    badge.id = 'stand-in-sensor';
    badge.style.cssText = 'position:sticky;bottom:0;display:flex;flex-wrap:wrap;gap:.5rem 1rem;align-items:center;'
      + 'justify-content:center;padding:.5rem 1rem;background:#1c2330;color:#fff;font:.875rem system-ui,sans-serif';
    const button = document.createElement('button');
    button.textContent = 'Act like a bot';
    button.style.cssText = 'width:auto;padding:.375rem .75rem;border:0;border-radius:.375rem;background:#fff;color:#1c2330;font:inherit;cursor:pointer';
    button.onclick = () => fetchToken('bot').then(() => location.assign(location.pathname + location.search));
    badge.append('A stand-in for HUMAN\u2019s sensor is running.', button);
    document.body.append(badge);
  }

  if (document.readyState === 'loading') document.addEventListener('DOMContentLoaded', start);
  else start();
})();
