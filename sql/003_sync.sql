-- What has happened to each event's incident: the queue towards Zabbix, and the feed for subscribers.
CREATE TABLE IF NOT EXISTS remedy_change (
  changeid    BIGINT UNSIGNED NOT NULL AUTO_INCREMENT,
  eventid     BIGINT UNSIGNED NOT NULL,
  -- JSON: the incident's variables, as updateZabbix sees them.
  payload     MEDIUMTEXT      NOT NULL,
  created     BIGINT          NOT NULL,
  told        TINYINT         NOT NULL DEFAULT 0,
  due         BIGINT          NOT NULL DEFAULT 0,
  -- Set before Zabbix is called: our update is the event's first after this one that starts with this message.
  message     BLOB            NULL,
  last_update BIGINT UNSIGNED NULL,
  PRIMARY KEY (changeid),
  KEY remedy_change_1 (told),
  KEY remedy_change_2 (eventid)
) ENGINE=InnoDB;

-- The last recovery for which an incident was to be resolved, so that an agent who reopens it has the last word.
CREATE TABLE IF NOT EXISTS remedy_resolution (
  externalid VARCHAR(255)    NOT NULL,
  r_eventid  BIGINT UNSIGNED NOT NULL,
  PRIMARY KEY (externalid)
) ENGINE=InnoDB;
