// The webhook's two tags say what the column "Ticket" says better, and they crowd out the problem's own.

const OURS = /^__zbx_remedy_(incident|link)\b/;

/**
 * Zabbix 6.0 keeps a hint in the next element, and later versions in an attribute.
 * @param {HTMLElement} element
 * @returns {ParentNode | undefined}
 */
function hintOf(element) {
  const markup = element.dataset.hintboxContents;
  if (markup !== undefined) return new DOMParser().parseFromString(markup, 'text/html').body;
  return element.nextElementSibling?.matches('.hint-box') ? element.nextElementSibling : undefined;
}

/** @type {(tag: HTMLElement) => boolean} */
const isOurs = (tag) => OURS.test(hintOf(tag)?.textContent ?? tag.textContent ?? '');

/** @type {(parent: ParentNode | undefined) => HTMLElement[]} */
const tagsIn = (parent) => [.../** @type {NodeListOf<HTMLElement>} */ (parent?.querySelectorAll('.tag') ?? [])];

/**
 * A copy of a cell of tags without ours, if it has them. "…" goes too if nothing else is behind it.
 * @param {HTMLElement} original
 * @returns {HTMLElement | undefined}
 */
export function withoutRawTags(original) {
  if (!original.innerHTML.includes('__zbx_remedy_') || tagsIn(original).length === 0) return undefined;
  const cell = /** @type {HTMLElement} */ (original.cloneNode(true));
  const shown = tagsIn(cell).filter((tag) => !tag.closest('.hint-box'));
  const kept = shown.filter((tag) => !isOurs(tag));
  const hinting = [.../** @type {NodeListOf<HTMLElement>} */ (cell.querySelectorAll('[data-hintbox]:not(.tag)'))];
  const more = hinting.find((element) => tagsIn(hintOf(element)).length > 0);
  const hint = more && hintOf(more);
  for (const tag of [...shown, ...tagsIn(hint)].filter(isOurs)) tag.remove();
  if (!more || !hint) return cell;

  if (tagsIn(hint).length <= kept.length) (more.closest('.rel-container') ?? more).remove();
  else if (hint instanceof HTMLBodyElement) more.dataset.hintboxContents = hint.innerHTML;
  return cell;
}
