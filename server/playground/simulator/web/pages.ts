import { type ConditionName, CONDITIONS } from '../conditions.js';
import type { StoredIncident } from '../desk.js';
import { STATUSES } from '../form.js';
import { type Html, html } from './html.js';

const MAX_ROWS = 200;

export function incidentPath(number: string): string {
  return `/incidents/${encodeURIComponent(number)}`;
}

export function layout(title: string, condition: ConditionName, content: Html): Html {
  const options = Object.entries(CONDITIONS).map(([name, { label }]) => option(name, label, condition));
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <title>${title} · Remedy simulator</title>
        <link rel="stylesheet" href="/style.css" />
      </head>
      <body>
        <header>
          <a href="/">Remedy simulator</a>
          <form method="post" action="/condition">
            <label
              >Web services
              <select name="condition">
                ${options}
              </select></label
            >
            <button>Switch</button>
          </form>
        </header>
        <main>${content}</main>
      </body>
    </html>`;
}

export function incidentList(incidents: readonly StoredIncident[]): Html {
  if (incidents.length === 0) {
    return html`<h1>Incidents</h1>
      <p>None yet. Raise a problem in Zabbix, then reload this page.</p>`;
  }
  const headings = ['Number', 'Summary', 'Status', 'Priority', 'Group', 'Assignee', 'Work notes', 'Created'];
  return html`<h1>Incidents</h1>
    ${incidents.length > MAX_ROWS && html`<p class="hint">The newest ${MAX_ROWS} of ${incidents.length}.</p>`}
    <table>
      <tr>
        ${headings.map((heading) => html`<th>${heading}</th>`)}
      </tr>
      ${incidents.slice(-MAX_ROWS).reverse().map(incidentRow)}
    </table>`;
}

export function incidentDetails({ number, fields, notes, createdAt }: StoredIncident, refusal?: string): Html {
  const filled = Object.entries(fields).filter(([name, value]) => value && name !== 'Notes');
  return html`<h1>${number}: ${fields.Summary}</h1>
    <p>${status(fields.Status)} ${time(createdAt)}</p>
    ${refusal && html`<p class="refusal" role="alert">${refusal}</p>`}
    <form method="post" action="${incidentPath(number)}">
      <label
        >Status
        <select name="status">
          ${STATUSES.map((name) => option(name, name, fields.Status))}
        </select></label
      >
      <label>Assignee <input name="assignee" value="${fields.Assignee}" /></label>
      <label>Public work note <input name="note" maxlength="100" /></label>
      <label>Group <input name="group" value="${fields.Assigned_Group}" /></label>
      <button>Save</button>
    </form>
    <h2>Notes</h2>
    <pre>${fields.Notes}</pre>
    <h2>Work notes (${notes.length})</h2>
    ${notes.map(
      (note) =>
        html`<article>
          <b>${note.summary}</b> ${time(note.at)}
          <pre>${note.text}</pre>
        </article>`,
    )}
    <h2>Fields</h2>
    <table>
      ${filled.map(
        ([name, value]) =>
          html`<tr>
            <th>${name}</th>
            <td>${value}</td>
          </tr>`,
      )}
    </table>`;
}

function incidentRow({ number, fields, notes, createdAt }: StoredIncident): Html {
  const link = html`<a href="${incidentPath(number)}">${number}</a>`;
  const { Summary, Status, Priority, Assigned_Group, Assignee } = fields;
  const cells = [link, Summary, status(Status), Priority, Assigned_Group, Assignee, notes.length, time(createdAt)];
  return html`<tr>
    ${cells.map((cell) => html`<td>${cell}</td>`)}
  </tr>`;
}

function option(value: string, label: string, chosen: string | null | undefined): Html {
  return html`<option value="${value}" ${value === chosen && 'selected'}>${label}</option>`;
}

function status(name: string | null | undefined): Html {
  return html`<span class="status" data-status="${name}">${name}</span>`;
}

function time(ms: number): Html {
  return html`<time>${new Date(ms).toISOString().slice(0, 19).replace('T', ' ')} UTC</time>`;
}
