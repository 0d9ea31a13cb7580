const STYLE = `
:root { color-scheme: light dark; --line: #8884; --soft: #8881; --accent: #2f7bd9; }
body { margin: 0; font: 15px/1.5 system-ui, sans-serif; }
header { display: flex; flex-wrap: wrap; gap: 1rem; align-items: center; justify-content: space-between;
  padding: .75rem 1.5rem; border-bottom: 1px solid var(--line); background: var(--soft); }
header > a { font-weight: 600; font-size: 1.1rem; color: inherit; }
main { max-width: 72rem; margin: 0 auto; padding: 0 1.5rem 3rem; }
h1 { font-size: 1.4rem; overflow-wrap: anywhere; }
h2 { font-size: 1.1rem; margin-top: 2rem; }
a { color: var(--accent); text-decoration: none; }
a:hover { text-decoration: underline; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: .4rem .75rem .4rem 0; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
form { display: flex; flex-wrap: wrap; gap: .75rem; align-items: end; }
main label { display: grid; font-size: .85rem; }
input, select, button { font: inherit; padding: .3rem .6rem; border: 1px solid var(--line); border-radius: 4px; }
button { background: var(--accent); color: #fff; cursor: pointer; }
pre { margin: .25rem 0; font: inherit; white-space: pre-wrap; overflow-wrap: anywhere; }
article { margin: .75rem 0; padding: .5rem 1rem; border-left: 3px solid var(--accent); background: var(--soft); }
time, .hint { opacity: .7; white-space: nowrap; }
.status { padding: .1rem .6rem; border-radius: 1rem; background: #e8a13a44; white-space: nowrap; }
.status[data-status=Resolved] { background: #3aa85544; }
.status[data-status=Closed], .status[data-status=Cancelled] { background: var(--line); }
.refusal { padding: .5rem 1rem; border-left: 3px solid #d33; background: #d332; }
`;

/** Smart IT keeps the incident's number in the fragment, which only the browser sees. */
const SMART_IT_SCRIPT = `
const number = /^#\\/incident\\/displayid\\/([^/?]+)/.exec(location.hash)?.[1];
location.replace(number ? '/incidents/' + number : '/');
`;

export const ASSETS: ReadonlyMap<string, { type: string; body: string }> = new Map([
  ['/style.css', { type: 'text/css', body: STYLE }],
  ['/smartit.js', { type: 'text/javascript', body: SMART_IT_SCRIPT }],
]);
