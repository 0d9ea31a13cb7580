import { packageText } from '../../server/util/packageFiles.js';

/** The code blocks of a page, each with the heading that it stands under. */
export function codeBlocks(page: string, language: string) {
  const blocks: { heading: string; code: string }[] = [];
  let heading = '';
  for (const [, title, kind, code] of packageText(page).matchAll(/^#+ (.*)$|^```(\w*)\n([^]*?)^```$/gm)) {
    if (title) heading = title;
    else if (kind === language) blocks.push({ heading, code });
  }
  return blocks;
}
