// Follows from schema/config.schema.json: run `npm run generate`.

/**
 * The configuration of zabbix-remedy.
 */
export interface ConfigFile {
  /**
   * Where Zabbix is.
   */
  zabbix: {
    /**
     * Zabbix's database: `mysql://user:password@host:port/name`, or the same with `postgresql://`.
     */
    database: string;
    /**
     * A Unix socket to use instead of the URL's host and port. For PostgreSQL, its folder will do.
     */
    databaseSocket?: string;
    /**
     * For PostgreSQL: the schema with Zabbix's tables, as in `DBSchema`.
     */
    databaseSchema?: string;
    /**
     * Connects to the database over TLS. An empty section trusts the public CAs.
     */
    databaseTls?: {
      /**
       * A PEM file with the CA to trust.
       */
      ca?: string;
      /**
       * A PEM file with a client certificate.
       */
      cert?: string;
      /**
       * A PEM file with its key.
       */
      key?: string;
      /**
       * Whether the server's certificate is checked. `false` is Zabbix's `required`.
       */
      verify: boolean;
      /**
       * Whether that includes its name or IP address. `false` is Zabbix's `verify_ca`, and `true` its `verify_full`.
       */
      verifyName: boolean;
    };
    /**
     * The frontend's address.
     */
    url?: string;
    /**
     * An API token of a super admin, for `install` and for writing back to problems.
     */
    token?: string;
    /**
     * A PEM file with the private CA of the frontend.
     */
    ca?: string;
    /**
     * The name of our media type.
     */
    mediaType: string;
  };
  /**
   * Where the bridge listens.
   */
  listen: {
    /**
     * The media protocol over TCP.
     */
    media: string;
    /**
     * The webhook's intake, the WebSocket and the other HTTP routes.
     */
    http: string;
    /**
     * What the webhook must present.
     */
    token: string;
    /**
     * Serves `listen.http` over TLS.
     */
    tls?: {
      /**
       * A PEM file with the certificate and its chain.
       */
      cert: string;
      /**
       * A PEM file with its key.
       */
      key: string;
    };
    /**
     * The addresses of all bridges as the Zabbix server reaches them, for `install` to put in the media type. Without it: `listen.http`.
     */
    urls?: string[];
    /**
     * The `host:port` of all bridges' media protocol as the frontend reaches them, for `install` to give the module. Without it: `listen.media`.
     *
     * @minItems 1
     */
    addresses?: [string, ...string[]];
    /**
     * A second token, good for `POST /changed` alone, to give to Remedy.
     */
    notifyToken?: string;
  };
  /**
   * Where Remedy is, and what is particular to your site.
   */
  remedy: {
    /**
     * Which of Remedy's interfaces to use.
     */
    api: "soap" | "rest";
    /**
     * For SOAP, the mid tier's endpoint: `https://host/arsys/services/ARService?server=NAME`. For REST, the server: `https://host`. Overrides the media type's `remedy_url`.
     */
    url?: string;
    /**
     * The account that the bridge uses. Overrides the media type's `remedy_username`.
     */
    username?: string;
    /**
     * Its password. Overrides the media type's `remedy_password`.
     */
    password?: string;
    /**
     * AR's authentication string, where a log-in needs one, such as a Windows domain.
     */
    authentication?: string;
    /**
     * Further HTTP headers for a gateway before Remedy, by name, such as `X-Api-Key: ${GATEWAY_KEY}`.
     */
    headers?: {
      [k: string]: string;
    };
    /**
     * `[http[s]://][user:password@]host:port`, for Remedy calls alone; empty for none. Overrides the media type's `remedy_proxy`.
     */
    proxy?: string;
    /**
     * Sent as `Customer_Company`. Overrides the media type's `remedy_company`.
     */
    company?: string;
    /**
     * The host group whose hosts get the network Service CI. Overrides the media type's `remedy_network_group`.
     */
    networkGroup?: string;
    /**
     * The limit for one call.
     */
    timeout: string;
    /**
     * How many calls each bridge has in flight at most.
     */
    concurrency: number;
    /**
     * A PEM file with the private CA of Remedy.
     */
    ca?: string;
    /**
     * A PEM file with the client certificate to show to Remedy, followed by any intermediate ones.
     */
    cert?: string;
    /**
     * A PEM file with that certificate's key. Without it: the file of `remedy.cert`.
     */
    key?: string;
    /**
     * For a key that is encrypted.
     */
    keyPassphrase?: string;
    /**
     * Whether Remedy's certificate is checked.
     */
    verifyTls: boolean;
    /**
     * The web service that creates incidents. Without it: `HPD_Incident_Interface_Create_Monitor_WS` where it is published, else `HPD_IncidentInterface_Create_WS`. For REST it names the form, by default `HPD:IncidentInterface_Create`.
     */
    createService?: string;
    /**
     * The web service that reads and modifies incidents. Without it: `HPD_IncidentInterface_WS`. For REST it names the form, by default `HPD:IncidentInterface`.
     */
    incidentService?: string;
    /**
     * A folder of `<service>.wsdl` files, to use instead of fetching them.
     */
    wsdlDir?: string;
    /**
     * The link to an incident, with `{number}` in it, such as `https://host/smartit/app/#/incident/displayid/{number}`. Without it: the mid tier's form for SOAP, and no link for REST.
     */
    link?: string;
    /**
     * Remedy's error numbers that are tried again although they look final, such as that of a workflow which is closed at night.
     */
    passingErrors?: number[];
    /**
     * Remedy's error numbers that fail a delivery at once.
     */
    finalErrors?: number[];
    /**
     * How long Remedy is left alone after it has refused the account twice. Each further refusal doubles it, up to 16 times this value.
     */
    loginPause: string;
    /**
     * For REST: a text field of your site's own, of 23 characters or more, that takes each new incident's marker. It must have this name on the create form and on the incident form.
     */
    markerField?: string;
    /**
     * The Service CI of hosts in the network group. Neither this nor `serverCI` is sent while the rules omit `ServiceCI`, as those of `init` do.
     */
    networkCI: {
      /**
       * Sent as `ServiceCI`.
       */
      name: string;
      /**
       * Its reconciliation ID at your site, sent as `ServiceCI_ReconID`.
       */
      reconId: string;
    };
    /**
     * The Service CI of all other hosts.
     */
    serverCI: {
      /**
       * Sent as `ServiceCI`.
       */
      name: string;
      /**
       * Its reconciliation ID at your site, sent as `ServiceCI_ReconID`.
       */
      reconId: string;
    };
  };
  /**
   * The media protocol.
   */
  protocol: {
    /**
     * The limit for a whole request.
     */
    timeout: string;
  };
  /**
   * The queue.
   */
  delivery: {
    /**
     * How long the webhook waits for the incident's number when things are quiet. Keep it well under the media type's time-out.
     */
    wait: string;
    /**
     * How long to look for a write of unknown outcome before making it again.
     */
    settle: string;
    /**
     * How long a delivery that keeps failing is tried before it fails for good. Time in which the link is at fault does not count.
     */
    retryFor: string;
    /**
     * The longest pause between two attempts, unless Remedy asks for a longer one.
     */
    maxBackoff: string;
    /**
     * The greatest age at which an alert that Zabbix gave up on is still delivered once its problem has ended.
     */
    catchUp: string;
    /**
     * When an operator's message on a problem goes to Remedy: `always` where an action sends updates, or only when the box in the update dialog is `ticked`.
     */
    operatorWords: "always" | "ticked";
    /**
     * How long finished deliveries are kept. Failed ones stay until they are retried or dropped.
     */
    keep: string;
  };
  /**
   * Changes in Remedy.
   */
  sync: {
    /**
     * Whether new incidents are read within seconds, up to 100 to a call, so that a problem's first message says what Remedy made of its incident.
     */
    readNew: boolean;
    /**
     * How often Remedy is asked for changes, and incidents are compared with Zabbix's problems.
     */
    interval: string;
  };
  /**
   * The log, on standard error.
   */
  log: {
    /**
     * The least important level that is written.
     */
    level: "error" | "warn" | "info" | "debug";
  };
  /**
   * The rules file.
   */
  rules?: string;
}
