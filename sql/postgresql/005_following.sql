CREATE TABLE IF NOT EXISTS remedy_detail (
  externalid TEXT COLLATE "C" NOT NULL,
  kind       TEXT COLLATE "C" NOT NULL,
  name       TEXT COLLATE "C" NOT NULL,
  value      TEXT NOT NULL,
  PRIMARY KEY (externalid, kind, name)
);

CREATE TABLE IF NOT EXISTS remedy_finding (
  finding   TEXT   COLLATE "C" NOT NULL,
  eventid   BIGINT NOT NULL,
  triggerid BIGINT NOT NULL,
  since     BIGINT NOT NULL,
  PRIMARY KEY (finding, eventid, triggerid)
);

INSERT INTO remedy_state (name, value) SELECT 'acknowledgeid', COALESCE(MAX(acknowledgeid), 0) FROM acknowledges
ON CONFLICT DO NOTHING;
