-- Which event belongs to which incident. A patched Zabbix has this table already, and it is kept as it is.
-- No table here names a character set: each takes the database's.
CREATE TABLE IF NOT EXISTS ticket (
  ticketid   BIGINT UNSIGNED NOT NULL,
  externalid VARCHAR(255)    NOT NULL,
  eventid    BIGINT UNSIGNED NOT NULL,
  triggerid  BIGINT UNSIGNED NOT NULL,
  clock      INTEGER         NOT NULL,
  `new`      INTEGER         NOT NULL,
  PRIMARY KEY (ticketid),
  KEY ticket_1 (eventid, clock),
  KEY ticket_2 (triggerid, clock),
  KEY ticket_3 (externalid, `new`)
) ENGINE=InnoDB;
