import { unescape } from 'node:querystring';
import { type Condition, type ConditionName, CONDITIONS, isCondition } from '../conditions.js';
import type { Desk, StoredIncident } from '../desk.js';
import { type Fields, Refusal } from '../form.js';
import type { Answer, Incoming } from '../trouble.js';
import { change } from '../workflow.js';
import { ASSETS } from './assets.js';
import { type Html, html } from './html.js';
import { incidentDetails, incidentList, incidentPath, layout } from './pages.js';

const PAGE_HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'cache-control': 'no-store',
  'content-security-policy':
    "default-src 'none'; style-src 'self'; script-src 'self'; form-action 'self'; frame-ancestors 'none'",
};

/** What the page shows and changes. */
export interface Controls {
  readonly desk: Desk;
  condition: ConditionName;
}

export function routeWeb(request: Incoming, controls: Controls): Answer {
  const { pathname, searchParams } = request.url;
  const page = (status: number, title: string, content: Html): Answer => ({
    status,
    headers: PAGE_HEADERS,
    body: layout(title, controls.condition, content).markup,
  });
  const number = /^\/incidents\/([^/]+)$/.exec(pathname)?.[1];
  const incident = number === undefined ? undefined : controls.desk.get(unescape(number));

  if (request.method === 'POST') {
    if (isCrossSite(request)) return { status: 403, body: "Only the simulator's own page may post here." };
    const form = new URLSearchParams(request.body);
    if (pathname === '/condition') return switchCondition(controls, form.get('condition') ?? '');
    if (incident) {
      const refusal = save(controls.desk, incident, form);
      if (refusal) return page(422, incident.number, incidentDetails(incident, refusal));
      return redirect(incidentPath(incident.number));
    }
  } else {
    const asset = ASSETS.get(pathname);
    if (asset) return { status: 200, headers: { 'content-type': asset.type }, body: asset.body };
    if (pathname === '/') return page(200, 'Incidents', incidentList(controls.desk.all()));
    if (incident) return page(200, incident.number, incidentDetails(incident));
    if (/^\/smartit\/app\/?$/.test(pathname)) return page(200, 'Smart IT', html`<script src="/smartit.js"></script>`);
    const linked = /^'1000000161'\s*=\s*"(.+)"$/.exec(searchParams.get('qual') ?? '')?.[1];
    if (pathname.startsWith('/arsys/forms/') && linked) return redirect(incidentPath(linked.replaceAll('""', '"')));
  }
  return page(404, 'Not found', html`<h1>There is no such ${number ? 'incident' : 'page'}</h1>`);
}

/** A browser names the page that posts. A script such as curl names none, and acts for its user anyway. */
function isCrossSite({ headers: { origin, host, 'sec-fetch-site': site } }: Incoming): boolean {
  if (site !== undefined) return site !== 'same-origin';
  return origin !== undefined && !(URL.canParse(origin) && new URL(origin).host === host);
}

function switchCondition(controls: Controls, name: string): Answer {
  if (!isCondition(name))
    return { status: 400, body: `The condition is one of ${Object.keys(CONDITIONS).join(', ')}.` };
  const { hidesIncidents = false, indexLagMs = 0 }: Condition = CONDITIONS[name];
  controls.condition = name;
  controls.desk.hides = () => hidesIncidents;
  controls.desk.indexLagMs = indexLagMs;
  return redirect('/');
}

/** Returns Remedy's objection, if it has one. */
function save(desk: Desk, incident: StoredIncident, form: URLSearchParams): string | undefined {
  const { fields } = incident;
  const status = form.get('status') ?? fields.Status ?? null;
  try {
    change(desk, incident, {
      Status: status,
      Assignee: form.get('assignee')?.trim() ?? fields.Assignee ?? null,
      Assigned_Group: form.get('group')?.trim() ?? fields.Assigned_Group ?? null,
      ...(status !== fields.Status && paperwork(status, fields)),
    });
    const note = form.get('note')?.trim();
    if (note) desk.addNote(incident.number, note, '', 'Public');
    return undefined;
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}

/** What an agent would have to fill in beside a new status. */
function paperwork(status: string | null, { Resolution }: Fields): Fields {
  if (status === 'Resolved') {
    return { Status_Reason: 'No Further Action Required', Resolution: Resolution || 'Resolved in the simulator.' };
  }
  if (status === 'Closed') return {};
  return { Status_Reason: status === 'Pending' ? 'Client Action Required' : null };
}

function redirect(location: string): Answer {
  return { status: 303, headers: { location } };
}
