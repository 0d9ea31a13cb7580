-- Times in the remedy_* tables are milliseconds since the epoch, by the database's clock.

CREATE TABLE IF NOT EXISTS remedy_state (
  name  VARCHAR(191) NOT NULL,
  value MEDIUMTEXT   NOT NULL,
  PRIMARY KEY (name)
) ENGINE=InnoDB;

-- The row that every transaction locks first.
INSERT IGNORE INTO remedy_state (name, value) VALUES ('lock', '');

-- Keeps our markers apart from those of another Zabbix that uses the same Remedy.
INSERT IGNORE INTO remedy_state (name, value) VALUES ('instance', UUID());

-- No alert up to this one is looked at, so that a first install replays no history.
INSERT IGNORE INTO remedy_state (name, value) SELECT 'alertid', COALESCE(MAX(alertid), 0) FROM alerts;

-- A bridge holds its deliveries for as long as its lease lasts.
CREATE TABLE IF NOT EXISTS remedy_bridge (
  bridgeid CHAR(36) NOT NULL,
  expires  BIGINT   NOT NULL,
  PRIMARY KEY (bridgeid)
) ENGINE=InnoDB;

CREATE TABLE IF NOT EXISTS remedy_delivery (
  deliveryid    BIGINT UNSIGNED NOT NULL AUTO_INCREMENT,
  -- Follows from what the delivery stands for, so a repeated alert finds its first delivery.
  marker        VARCHAR(32)     NOT NULL,
  kind          VARCHAR(16)     NOT NULL,
  eventid       BIGINT UNSIGNED NOT NULL,
  triggerid     BIGINT UNSIGNED NOT NULL,
  acknowledgeid BIGINT UNSIGNED NULL,
  source_key    BLOB            NULL,
  -- JSON: the event's variables as they were at intake, and the delivery's lanes.
  payload       MEDIUMTEXT      NOT NULL,
  -- waiting (behind another delivery), ready, running, done, failed or dropped
  state         VARCHAR(8)      NOT NULL,
  priority      TINYINT         NOT NULL,
  due           BIGINT          NOT NULL,
  attempts      INTEGER         NOT NULL DEFAULT 0,
  bridgeid      CHAR(36)        NULL,
  -- The write that may have reached Remedy: empty for a create, else the incident's number.
  intent        VARCHAR(255)    NULL,
  unknown_since BIGINT          NULL,
  action        VARCHAR(16)     NOT NULL DEFAULT '',
  externalid    VARCHAR(255)    NOT NULL DEFAULT '',
  reason        VARCHAR(2048)   NOT NULL DEFAULT '',
  created       BIGINT          NOT NULL,
  PRIMARY KEY (deliveryid),
  UNIQUE KEY remedy_delivery_1 (marker),
  KEY remedy_delivery_2 (state, priority, due),
  KEY remedy_delivery_3 (eventid)
) ENGINE=InnoDB;

-- The unfinished deliveries of each trigger, incident and key. A delivery runs when it is first in all its lanes.
CREATE TABLE IF NOT EXISTS remedy_lane (
  lane       CHAR(32)        NOT NULL,
  deliveryid BIGINT UNSIGNED NOT NULL,
  PRIMARY KEY (lane, deliveryid),
  KEY remedy_lane_1 (deliveryid)
) ENGINE=InnoDB;

-- The alerts behind each delivery. `unreported` is 1 while the row in Zabbix may not show the last outcome.
CREATE TABLE IF NOT EXISTS remedy_alert (
  alertid    BIGINT UNSIGNED NOT NULL,
  eventid    BIGINT UNSIGNED NOT NULL,
  deliveryid BIGINT UNSIGNED NOT NULL,
  unreported TINYINT         NOT NULL,
  PRIMARY KEY (alertid),
  KEY remedy_alert_1 (deliveryid),
  KEY remedy_alert_2 (unreported)
) ENGINE=InnoDB;

-- What we last knew of each incident.
CREATE TABLE IF NOT EXISTS remedy_incident (
  externalid     VARCHAR(255) NOT NULL,
  status         VARCHAR(255) NOT NULL,
  assignee       VARCHAR(255) NOT NULL,
  assigned_group VARCHAR(255) NOT NULL,
  -- 0 once the incident is closed, cancelled or deleted
  live           TINYINT      NOT NULL,
  -- 1 where somebody else created it
  imported       TINYINT      NOT NULL,
  created        BIGINT       NOT NULL,
  -- When it was last read; 0 while we only know what we sent.
  checked        BIGINT       NOT NULL,
  resolved       BIGINT       NULL,
  PRIMARY KEY (externalid),
  KEY remedy_incident_1 (live),
  KEY remedy_incident_2 (created)
) ENGINE=InnoDB;

-- The keys of the events on each live incident.
CREATE TABLE IF NOT EXISTS remedy_key (
  keyid      BIGINT UNSIGNED NOT NULL AUTO_INCREMENT,
  -- Of the whole key, however long.
  hash       CHAR(32)        NOT NULL,
  source_key BLOB            NOT NULL,
  externalid VARCHAR(255)    NOT NULL,
  PRIMARY KEY (keyid),
  UNIQUE KEY remedy_key_1 (hash, externalid),
  KEY remedy_key_2 (externalid)
) ENGINE=InnoDB;

CREATE TABLE IF NOT EXISTS remedy_suppression (
  eventid BIGINT UNSIGNED NOT NULL,
  rule    VARCHAR(255)    NOT NULL,
  PRIMARY KEY (eventid)
) ENGINE=InnoDB;
