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

/** The lines of a page's shell blocks that run our command. */
export function commandLines(page: string) {
  const lines = codeBlocks(page, 'sh').flatMap(({ code }) => code.replaceAll('\\\n', '').split('\n'));
  return lines.filter((line) => line.startsWith('zabbix-remedy '));
}

export function wordsOf(line: string) {
  return [...line.replace(/ +[#>] .*/, '').matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
}

/** The rules of a recipe in the cookbook, with its waiting times cut to `wait`. */
export function recipe(name: string, wait = '1s') {
  const { code } = codeBlocks('docs/cookbook.md', 'yaml').find(({ heading }) => heading === name)!;
  return code.replace(/after: \w+/, `after: ${wait}`);
}
