-- What else we remember of an incident, for as long as it is tracked.
CREATE TABLE IF NOT EXISTS remedy_detail (
  externalid VARCHAR(255) NOT NULL,
  -- level (an impact and urgency that a problem called for), field (a watched one) or note (an agent's, passed on)
  kind       VARCHAR(5)   NOT NULL,
  -- A digest of the level, of the field's name or of the note's ID.
  name       CHAR(32)     NOT NULL,
  -- The level as JSON, or a digest of the field's value.
  value      TEXT         NOT NULL,
  PRIMARY KEY (externalid, kind, name)
) ENGINE=InnoDB;

-- What is known of a problem beyond its alerts.
CREATE TABLE IF NOT EXISTS remedy_finding (
  -- stopped (its monitoring has), renewed (stillOpen has acted) or risen (a rise in severity gave it its ticket)
  finding   VARCHAR(7)      NOT NULL,
  eventid   BIGINT UNSIGNED NOT NULL,
  triggerid BIGINT UNSIGNED NOT NULL,
  since     BIGINT          NOT NULL,
  PRIMARY KEY (finding, eventid, triggerid)
) ENGINE=InnoDB;

-- The search for rises in severity starts after this update of a problem. Earlier ones are history.
INSERT IGNORE INTO remedy_state (name, value) SELECT 'acknowledgeid', COALESCE(MAX(acknowledgeid), 0) FROM acknowledges;

-- An agent may have lowered an incident that is open already, so only a problem that is worse than its own lifts it.
INSERT IGNORE INTO remedy_detail (externalid, kind, name, value)
SELECT i.externalid, 'level', 'upgrade', CONCAT('{"severity":', MAX(e.severity), '}') FROM remedy_incident i
JOIN ticket t ON t.externalid = i.externalid JOIN events e ON e.eventid = t.eventid WHERE i.live = 1 GROUP BY i.externalid;
