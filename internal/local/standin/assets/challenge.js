// A stand-in for HUMAN's challenge. It tests nothing: one press gets a good token.
(function () {
  const page = /** @type {{ _pxHostUrl?: string, _pxUuid?: string, _pxOnError?: () => void }} */ (window);

  async function solve() {
    const answer = await fetch(`${page._pxHostUrl}/stand-in/token`, { method: 'POST', body: '{"as":"solved"}' });
    if (!answer.ok) throw new Error(`HTTP ${answer.status}`);
    document.cookie = (await answer.json()).cookie;
    location.reload();
  }

  // The block page waits for a div as the sign that a challenge was drawn.
  const view = document.createElement('div');
  view.innerHTML = `<main class="pxedge-notice"><section>
    <h1>Stand-in challenge</h1>
    <p>This is not HUMAN. On a real site, HUMAN&rsquo;s own challenge appears here. This one lets anyone through.</p>
    <button id="stand-in-solve" style="margin-top:1.5rem;padding:.75rem 1.5rem;border:0;border-radius:.5rem;
      background:#1f4fd0;color:#fff;font:inherit;font-weight:600;cursor:pointer">Pass the challenge</button>
    <p class="pxedge-reference">Reference<code></code></p>
  </section></main>`;
  view.querySelector('code')?.append(page._pxUuid ?? '');
  view.querySelector('button')?.addEventListener('click', () => solve().catch(() => page._pxOnError?.()));
  document.body.append(view);
})();
