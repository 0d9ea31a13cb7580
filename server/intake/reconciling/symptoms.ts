// Zabbix makes no alert when a problem is marked as a symptom.
import { incidentOf } from '../../core/answers/incidentOf.js';
import type { NewDelivery } from '../../core/delivery.js';
import type { EventRef } from '../../core/facts.js';
import { isActive } from '../../core/incident.js';
import { standingOf } from '../../core/standing.js';
import { loadFacts } from '../../delivery/facts.js';
import { noteFindings } from '../../store/findings.js';
import { newSymptoms, type Symptom } from '../../store/reconciling.js';
import { schemaVersion, ZABBIX_6_4 } from '../../zabbix/databaseFacts.js';
import { submit } from '../submit.js';
import { AT_ONCE, currentVariables, ownDelivery, type ReconcilerParts } from './ownMessages.js';

/** Tells the incident of each new symptom which incident its cause has. Returns how many notes it has queued. */
export async function tellOfCauses(parts: ReconcilerParts): Promise<number> {
  const { database, instance } = parts;
  const symptoms = (await schemaVersion(database)) < ZABBIX_6_4 ? [] : await newSymptoms(database, AT_ONCE);
  if (symptoms.length === 0) return 0;
  const causeOf = ({ causeid, causeTrigger }: Symptom): EventRef => ({ eventid: causeid, triggerid: causeTrigger });
  const facts = await loadFacts(parts, [...symptoms, ...symptoms.map(causeOf)]);
  const deliveries: NewDelivery[] = [];
  for (const symptom of symptoms) {
    const own = standingOf(facts.problem(symptom), facts.incidents);
    const ofCause = incidentOf(facts.problem(causeOf(symptom)));
    if (!isActive(own.status) || own.number === ofCause) continue;
    const message = `This problem has been marked as a symptom of event ${symptom.causeid}, whose incident is ${ofCause}.`;
    const event = await currentVariables(database, symptom);
    deliveries.push(
      ownDelivery(instance, event, { kind: 'update', subject: 'Symptom', message }, ['symptom', symptom.causeid]),
    );
  }
  await submit(parts, deliveries);
  const told = symptoms.map(({ eventid, causeid }) => ({ eventid, triggerid: causeid }));
  await database.exclusive((tx) => noteFindings(tx, 'symptom', told));
  return deliveries.length;
}
