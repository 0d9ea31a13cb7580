import { showTicketDetails } from './eventPage.js';
import { watchProblemLists } from './problemList.js';
import { extendProblemMenu } from './problemMenu.js';
import { showStatus } from './statusPanel.js';
import { resumeSubmit } from './submit.js';
import { showTickets } from './ticketsPage.js';
import { watchUpdateDialog } from './updateDialog.js';

// Zabbix's error pages come without its scripts.
if ('$' in window) {
  watchUpdateDialog();
  extendProblemMenu();
  watchProblemLists();
  resumeSubmit();
  showTicketDetails();
  showTickets();
  void showStatus();
}
