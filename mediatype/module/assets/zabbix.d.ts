// What the module uses of Zabbix's pages, and the bridge's replies as the module's actions pass them on.

interface MenuSection {
  label: string;
  items: { label: string; url?: string; target?: string; rel?: string }[];
}

interface Window {
  $: { subscribe(name: string, listener: () => void): void };
  t(text: string): string;
  addMessage(box: unknown): void;
  clearMessages(): void;
  makeMessageBox(
    type: 'good' | 'bad' | 'warning',
    messages: string[],
    title: string,
    closable?: boolean,
    showDetails?: boolean,
  ): HTMLElement[];
  getMenuPopupTrigger(options: { eventid?: string }, element: unknown): MenuSection[];
}

interface TicketEvent {
  eventid: string;
  triggerid: string;
  host: string;
  name: string;
  time: string;
  open: boolean;
}

/** A severity as the site shows it. */
interface Level {
  name: string;
  style: string;
}

interface Incident {
  externalid: string;
  url?: string;
  status: string;
  assignee: string;
  group?: string;
  time?: string;
  error?: string;
  age?: number;
}

interface TicketWithEvents extends Incident {
  events: TicketEvent[];
  moreEvents: number;
}

interface Ticket extends TicketWithEvents {
  linked?: boolean;
  priority?: string;
  queued?: boolean;
  failed?: string;
  readOnly?: string;
  next?: { action: string; externalid: string; url: string; reason: string };
}

interface ListedTicket extends TicketWithEvents {
  priority: string;
  level?: Level;
}

interface State {
  eventid: string;
  ticket?: Incident;
  unattended?: boolean;
  queued?: boolean;
  failed?: string;
  suppressedBy?: string;
  forwarded?: boolean;
}

interface UnattendedProblem extends Omit<TicketEvent, 'open'>, Pick<Incident, 'externalid' | 'url' | 'status'> {
  level: Level;
  cause: string;
  reason?: string;
}

interface Link {
  up: boolean;
  error?: string;
  age?: number;
}

interface Delivery {
  id: string;
  state: string;
  kind: string;
  subject: string;
  attempts: number;
  time: string;
  reason: string;
}

interface Replies {
  'remedy.ticket': { data: Ticket };
  'remedy.acknowledge': { data: [Incident & { new: boolean; action?: string; queued?: boolean; left?: boolean }] };
  'remedy.list': { data: ListedTicket[]; total: number; limit: number; next?: string };
  'remedy.states': { data: State[]; operatorWords: 'always' | 'ticked' };
  'remedy.link': { link: Link };
  'remedy.unattended': { data: UnattendedProblem[]; total: number };
  'remedy.status': { link: Link; pending: number; failed: number; deliveries: Delivery[] };
  'remedy.retry': { retried: string[] };
}
