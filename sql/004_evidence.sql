-- What is known of a delivery's failures so far.
CREATE TABLE IF NOT EXISTS remedy_trouble (
  deliveryid BIGINT UNSIGNED NOT NULL,
  -- What failed last: read, write, or empty for neither. The subject is the incident, or else the delivery's marker.
  side       VARCHAR(5)      NOT NULL,
  subject    VARCHAR(255)    NOT NULL,
  failed     BIGINT          NOT NULL,
  -- suspect (nothing like it has succeeded since), overtaken (something has), or own (it has failed again after that)
  standing   VARCHAR(9)      NOT NULL,
  -- How much of delivery.retryFor is used up, and up to when that was counted; NULL while the time does not run.
  spent      BIGINT          NOT NULL,
  counted    BIGINT          NULL,
  -- When its last write was sent. `refused` equals remedy_delivery.unknown_since where Remedy said no to that write.
  sent       BIGINT          NULL,
  refused    BIGINT          NULL,
  -- 1 once a create of unknown outcome has been sent, which may yet turn up as a twin
  doubted    TINYINT         NOT NULL,
  PRIMARY KEY (deliveryid),
  KEY remedy_trouble_1 (standing, subject)
) ENGINE=InnoDB;

-- The delivery that stays first in a lane although an older one has joined: it is running, or its write is open.
CREATE TABLE IF NOT EXISTS remedy_keeper (
  lane       CHAR(32)        NOT NULL,
  deliveryid BIGINT UNSIGNED NOT NULL,
  PRIMARY KEY (lane),
  KEY remedy_keeper_1 (deliveryid)
) ENGINE=InnoDB;

-- Incidents that cannot be seen. One is missing until remedy_incident has it as Deleted, and is then still read for days.
CREATE TABLE IF NOT EXISTS remedy_absence (
  externalid VARCHAR(255) NOT NULL,
  since      BIGINT       NOT NULL,
  -- 1 where an administrator has given it up, so that a failure to read it no longer matters
  forgotten  TINYINT      NOT NULL,
  PRIMARY KEY (externalid)
) ENGINE=InnoDB;

-- One reply was enough to mark these, so they get a second look.
INSERT IGNORE INTO remedy_absence (externalid, since, forgotten)
SELECT externalid, UNIX_TIMESTAMP() * 1000, 0 FROM remedy_incident WHERE live = 0 AND status = 'Deleted';

-- The search for alerts that appeared late starts here. Earlier ones are history, or their deliveries may be pruned.
INSERT IGNORE INTO remedy_state (name, value) SELECT 'alertid:floor', value FROM remedy_state WHERE name = 'alertid';
