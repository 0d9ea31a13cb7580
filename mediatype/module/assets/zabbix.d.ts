// What the module uses of Zabbix's pages, and the bridge's replies as the module's actions pass them on.

interface MenuSection {
  label: string;
  items: { label: string; url?: string; target?: string; rel?: string }[];
}

interface Window {
  $: { subscribe(name: string, listener: () => void): void };
  t(text: string): string;
  addMessage(box: unknown): void;
  makeMessageBox(type: 'good' | 'bad' | 'warning', messages: string[], title: string): unknown;
  getMenuPopupTrigger(options: { eventid?: string }, element: unknown): MenuSection[];
}

interface TicketEvent {
  eventid: string;
  triggerid: string;
  host: string;
  name: string;
  time: string;
}

interface Incident {
  externalid: string;
  url?: string;
  status: string;
  assignee: string;
  group?: string;
  time?: string;
  error?: string;
}

interface TicketWithEvents extends Incident {
  events: TicketEvent[];
  moreEvents: number;
}

interface Ticket extends TicketWithEvents {
  linked?: boolean;
  readOnly?: string;
  next?: { action: string; externalid: string; url: string; reason: string };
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
  'remedy.acknowledge': { data: [Incident & { new: boolean; queued?: boolean }] };
  'remedy.list': { data: TicketWithEvents[]; next?: string };
  'remedy.status': { link: { up: boolean; error?: string }; pending: number; failed: number; deliveries: Delivery[] };
  'remedy.retry': { retried: string[] };
}
