CREATE TABLE IF NOT EXISTS remedy_creation (
  deliveryid BIGINT   NOT NULL,
  flood      TEXT     COLLATE "C" NOT NULL,
  storm      SMALLINT NOT NULL,
  created    BIGINT   NOT NULL,
  PRIMARY KEY (deliveryid)
);
CREATE INDEX IF NOT EXISTS remedy_creation_1 ON remedy_creation (flood, created);
