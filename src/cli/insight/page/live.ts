import { Markup } from '../../../workflow/drawing/markup.js';

/** Runs in the browser. It changes only what differs, so scrolling, selections and tooltips survive. */
export const LIVE_SCRIPT = new Markup(`
function update(old, fresh) {
  if (old.isEqualNode(fresh)) return;
  const isAlike = old.hasChildNodes() && old.childNodes.length === fresh.childNodes.length;
  if (!isAlike || !old.cloneNode().isEqualNode(fresh.cloneNode())) return old.replaceWith(fresh.cloneNode(true));
  [...old.childNodes].forEach((child, i) => update(child, fresh.childNodes[i]));
}
async function refresh() {
  try {
    if (document.hidden) return;
    const page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), 'text/html');
    update(document.querySelector('main'), page.querySelector('main'));
  } catch {
    Object.assign(document.querySelector('.status'), { className: 'status', textContent: 'ended or out of reach' });
  } finally {
    setTimeout(refresh, 1000);
  }
}
setTimeout(refresh, 1000);
`);
