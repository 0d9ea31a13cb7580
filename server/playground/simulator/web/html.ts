import { escapeXml } from '../../../remedy/soap/xml.js';

/** Text that is already markup. */
export class Html {
  constructor(readonly markup: string) {}
}

type Content = Html | string | number | null | undefined | false | readonly Content[];

/** A template in which every value is text, unless it was itself made by `html`. */
export function html(parts: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(parts.map((part, index) => part + render(values[index])).join(''));
}

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (typeof content === 'string' || typeof content === 'number') return escapeXml(String(content));
  return content ? content.map(render).join('') : '';
}
