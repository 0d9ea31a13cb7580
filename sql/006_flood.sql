-- The creates that count towards the flood rule's limit, and those of storm incidents.
CREATE TABLE IF NOT EXISTS remedy_creation (
  deliveryid BIGINT UNSIGNED NOT NULL,
  -- A digest of what the rule counts by. It is also the hash of the storm incident's key.
  flood      CHAR(32)        NOT NULL,
  -- 1 for a storm incident, which does not count
  storm      TINYINT         NOT NULL,
  created    BIGINT          NOT NULL,
  PRIMARY KEY (deliveryid),
  KEY remedy_creation_1 (flood, created)
) ENGINE=InnoDB;
