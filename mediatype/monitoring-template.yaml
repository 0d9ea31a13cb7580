zabbix_export:
  version: '6.0'
  groups:
    - uuid: a571c0d144b14fd4a87a9d9b2aa9fcd6
      name: Templates/Applications
  templates:
    - uuid: dc6f82ece16d4ee197e60f2ff306c270
      template: 'Remedy bridge by HTTP'
      name: 'Remedy bridge by HTTP'
      description: |-
        Watches one zabbix-remedy bridge. Link it to a host for each bridge.
        Send its problems by mail or pager, not by the Remedy media type: they mean that Remedy is not getting alerts.
      groups:
        - name: Templates/Applications
      tags:
        - tag: service
          value: zabbix-remedy
      macros:
        - macro: '{$REMEDY.BRIDGE.URL}'
          value: 'http://127.0.0.1:10180'
          description: 'The address of listen.http.'
        - macro: '{$REMEDY.BRIDGE.INTERVAL}'
          value: 30s
        - macro: '{$REMEDY.BRIDGE.TOLERANCE}'
          value: 2m
          description: 'How long the bridge or Remedy may be away before that is a problem.'
        - macro: '{$REMEDY.BACKLOG.AGE}'
          value: 10m
          description: 'How long a delivery may wait.'
        - macro: '{$REMEDY.UNATTENDED.AGE}'
          value: 15m
          description: 'How long there may be open problems without an active incident.'
      items:
        - uuid: 6f5844bbe1494eb3a11555b18a3244db
          name: 'Health'
          type: HTTP_AGENT
          key: remedy.health
          url: '{$REMEDY.BRIDGE.URL}/healthz'
          delay: '{$REMEDY.BRIDGE.INTERVAL}'
          value_type: TEXT
          trends: '0'
          history: 7d
          preprocessing:
            - type: CHECK_NOT_SUPPORTED
              parameters: ['']
              error_handler: CUSTOM_VALUE
              error_handler_params: down
          triggers:
            - uuid: ad46a09e1b434cbbb6dea130e989bf64
              name: 'Remedy bridge is down'
              expression: 'count(/Remedy bridge by HTTP/remedy.health,{$REMEDY.BRIDGE.TOLERANCE},"like","ok")=0'
              priority: HIGH
              description: 'Alerts wait in Zabbix until a bridge is back. See the log of the service zabbix-remedy.'
        - uuid: 336a72c10de94e84b639dffa3b29ef95
          name: 'Metrics'
          type: HTTP_AGENT
          key: remedy.metrics
          url: '{$REMEDY.BRIDGE.URL}/metrics'
          delay: '{$REMEDY.BRIDGE.INTERVAL}'
          value_type: TEXT
          trends: '0'
          history: '0'
        - uuid: 91850ed09a384c9fb01dbbfcf55f1a73
          name: 'Remedy is reachable'
          type: DEPENDENT
          key: remedy.up
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_remedy_up', value, '']
          triggers:
            - uuid: 3a1c79a451cc455ca1abffb443ba040f
              name: 'Remedy is unreachable'
              expression: 'max(/Remedy bridge by HTTP/remedy.up,{$REMEDY.BRIDGE.TOLERANCE})=0'
              priority: HIGH
              description: 'Deliveries wait. Run: zabbix-remedy check'
              dependencies:
                - name: 'Remedy bridge is down'
                  expression: 'count(/Remedy bridge by HTTP/remedy.health,{$REMEDY.BRIDGE.TOLERANCE},"like","ok")=0'
        - uuid: f81705877d124043b57d6d1d2ded004e
          name: 'Backlog'
          type: DEPENDENT
          key: remedy.backlog
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_backlog', value, '']
        - uuid: ebcf3be65b0148f2a763148d647b3f4a
          name: 'Age of the oldest delivery'
          type: DEPENDENT
          key: remedy.backlog.age
          delay: '0'
          value_type: FLOAT
          units: s
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_backlog_oldest_seconds', value, '']
          triggers:
            - uuid: d1c07bd12896441d9bad0d6951f84033
              name: 'Remedy backlog is ageing'
              expression: 'last(/Remedy bridge by HTTP/remedy.backlog.age)>{$REMEDY.BACKLOG.AGE}'
              priority: AVERAGE
              description: 'A problem has not reached Remedy yet. Run: zabbix-remedy queue list'
              dependencies:
                - name: 'Remedy bridge is down'
                  expression: 'count(/Remedy bridge by HTTP/remedy.health,{$REMEDY.BRIDGE.TOLERANCE},"like","ok")=0'
        - uuid: d5ef6ed9188940ccb29d8f5c794ccb42
          name: 'Failed deliveries'
          type: DEPENDENT
          key: remedy.failed
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_failed_deliveries', value, '']
          triggers:
            - uuid: 0d6c62b066c347288cebcae7bca14ccd
              name: 'Remedy deliveries have failed'
              expression: 'last(/Remedy bridge by HTTP/remedy.failed)>0'
              priority: HIGH
              description: 'A problem may have no incident. Run: zabbix-remedy queue list --failed'
              dependencies:
                - name: 'Remedy bridge is down'
                  expression: 'count(/Remedy bridge by HTTP/remedy.health,{$REMEDY.BRIDGE.TOLERANCE},"like","ok")=0'
        - uuid: 8c0f3b6e52a94d17b3e6a1c94f7d2e05
          name: 'Missing incidents'
          type: DEPENDENT
          key: remedy.missing
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_missing_incidents', value, '']
          triggers:
            - uuid: 1e7a9d40c3b5486f9a2d58e6b0c47f31
              name: 'Remedy incidents are missing'
              expression: 'min(/Remedy bridge by HTTP/remedy.missing,{$REMEDY.BRIDGE.TOLERANCE})>0'
              priority: HIGH
              description: 'Their deliveries wait. Run: zabbix-remedy check'
              dependencies:
                - name: 'Remedy bridge is down'
                  expression: 'count(/Remedy bridge by HTTP/remedy.health,{$REMEDY.BRIDGE.TOLERANCE},"like","ok")=0'
        - uuid: 39078e9d7f234db0b7e74b0138f41451
          name: 'Database is reachable'
          type: DEPENDENT
          key: remedy.database.up
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_database_up', value, '']
          triggers:
            - uuid: dc0d32e886b5421a990785a7935478bf
              name: 'Remedy bridge has no database'
              expression: 'max(/Remedy bridge by HTTP/remedy.database.up,{$REMEDY.BRIDGE.TOLERANCE})=0'
              priority: HIGH
              description: 'The bridge runs, and can deliver nothing. Run: zabbix-remedy check'
              dependencies:
                - name: 'Remedy bridge is down'
                  expression: 'count(/Remedy bridge by HTTP/remedy.health,{$REMEDY.BRIDGE.TOLERANCE},"like","ok")=0'
        - uuid: 4d9d135978454a9dadb5050c44f24ba0
          name: 'Attempts per second'
          type: DEPENDENT
          key: remedy.attempts.rate
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_deliveries_total', function, sum]
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: 4ddd5145679c41099557f3c9df663140
          name: 'Remedy errors per second'
          type: DEPENDENT
          key: remedy.errors.rate
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_remedy_errors_total', function, sum]
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: f54cf5efb57844cba1feadec7981eadb
          name: 'Sync lag'
          type: DEPENDENT
          key: remedy.sync.lag
          delay: '0'
          value_type: FLOAT
          units: s
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_sync_lag_seconds', value, '']
        - uuid: 207d367c97544df6aa851f092e70fd6f
          name: 'Changes waiting for Zabbix'
          type: DEPENDENT
          key: remedy.sync.untold
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_untold_changes', value, '']
        - uuid: 05b31db2d3684482ba673cb9a5af6e46
          name: 'Open problems without an active incident'
          type: DEPENDENT
          key: remedy.unattended
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_unattended_problems', function, sum]
          triggers:
            - uuid: eb2c891e85504b1c90c7020fb277a4d5
              name: 'Remedy has no active incident for open problems'
              expression: 'min(/Remedy bridge by HTTP/remedy.unattended,{$REMEDY.UNATTENDED.AGE})>0'
              priority: AVERAGE
              description: 'Nobody is expected to work on them. See Monitoring > Remedy tickets > Needs attention.'
              dependencies:
                - name: 'Remedy bridge is down'
                  expression: 'count(/Remedy bridge by HTTP/remedy.health,{$REMEDY.BRIDGE.TOLERANCE},"like","ok")=0'
        - uuid: 4b78cdb2df9046b1891ca9a10239aa7c
          name: 'Attempts per second: create'
          type: DEPENDENT
          key: 'remedy.outcome.rate[create]'
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_deliveries_total{outcome="create"}', value, '']
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: 510811eeb53e4acead4c98c0f5cbe9ba
          name: 'Attempts per second: reopen'
          type: DEPENDENT
          key: 'remedy.outcome.rate[reopen]'
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_deliveries_total{outcome="reopen"}', value, '']
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: 01b77855b0464d7a9f91f1e958aee8e7
          name: 'Attempts per second: note'
          type: DEPENDENT
          key: 'remedy.outcome.rate[note]'
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_deliveries_total{outcome="note"}', value, '']
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: fd6b84fa6a86445d9e8e718611b11400
          name: 'Attempts per second: attach'
          type: DEPENDENT
          key: 'remedy.outcome.rate[attach]'
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_deliveries_total{outcome="attach"}', value, '']
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: a71ae2e38ba3474397ab5e6f010276fe
          name: 'Attempts per second: suppress'
          type: DEPENDENT
          key: 'remedy.outcome.rate[suppress]'
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_deliveries_total{outcome="suppress"}', value, '']
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: 31f0b351ac95441e875d0b9f32609e43
          name: 'Attempts per second: resolve'
          type: DEPENDENT
          key: 'remedy.outcome.rate[resolve]'
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_deliveries_total{outcome="resolve"}', value, '']
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: d649c1b83aca4d8194fa79d0d9e9eb50
          name: 'Attempts per second: retry'
          type: DEPENDENT
          key: 'remedy.outcome.rate[retry]'
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_deliveries_total{outcome="retry"}', value, '']
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: 356348b43bc74e7a92ff7c69ca213730
          name: 'Attempts per second: unknown'
          type: DEPENDENT
          key: 'remedy.outcome.rate[unknown]'
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_deliveries_total{outcome="unknown"}', value, '']
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: 7cfcfedde02b4b3b88665768fe13a9db
          name: 'Attempts per second: failed'
          type: DEPENDENT
          key: 'remedy.outcome.rate[failed]'
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_deliveries_total{outcome="failed"}', value, '']
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: 7c32731bc1a54b67a0fedda506b4f655
          name: 'Calls to Remedy per second'
          type: DEPENDENT
          key: remedy.calls.rate
          delay: '0'
          value_type: FLOAT
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_remedy_call_seconds_count', function, sum]
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: ff94d149b0ff47e3adb9cd9ebb63bc16
          name: 'Time in calls to Remedy per second'
          type: DEPENDENT
          key: remedy.calls.time
          delay: '0'
          value_type: FLOAT
          units: s
          master_item:
            key: remedy.metrics
          preprocessing:
            - type: PROMETHEUS_PATTERN
              parameters: ['zabbix_remedy_remedy_call_seconds_sum', function, sum]
            - type: CHANGE_PER_SECOND
              parameters: ['']
        - uuid: 17b826a23fac48d3a9a07f819830b037
          name: 'Mean time of a call to Remedy'
          type: CALCULATED
          key: remedy.latency
          delay: '{$REMEDY.BRIDGE.INTERVAL}'
          value_type: FLOAT
          units: s
          params: 'last(//remedy.calls.time)/(last(//remedy.calls.rate)+(last(//remedy.calls.rate)=0))'
          description: 'It is 0 where there was no call.'
      dashboards:
        - uuid: 3991df24137c4027b8c4c1fde9d24591
          name: 'Remedy bridge'
          pages:
            - widgets:
                - type: GRAPH_CLASSIC
                  x: '0'
                  'y': '0'
                  width: '12'
                  height: '5'
                  fields:
                    - { type: GRAPH, name: graphid, value: { host: 'Remedy bridge by HTTP', name: 'Remedy: backlog' } }
                - type: GRAPH_CLASSIC
                  x: '12'
                  'y': '0'
                  width: '12'
                  height: '5'
                  fields:
                    - { type: GRAPH, name: graphid, value: { host: 'Remedy bridge by HTTP', name: 'Remedy: deliveries by outcome' } }
                - type: GRAPH_CLASSIC
                  x: '0'
                  'y': '5'
                  width: '12'
                  height: '5'
                  fields:
                    - { type: GRAPH, name: graphid, value: { host: 'Remedy bridge by HTTP', name: 'Remedy: latency' } }
                - type: GRAPH_CLASSIC
                  x: '12'
                  'y': '5'
                  width: '12'
                  height: '5'
                  fields:
                    - { type: GRAPH, name: graphid, value: { host: 'Remedy bridge by HTTP', name: 'Remedy: sync lag' } }
  graphs:
    - uuid: 77b03fe3bd8f45379efb083f1949b97b
      name: 'Remedy: backlog'
      ymin_type_1: FIXED
      graph_items:
        - { sortorder: '0', color: '2774A4', item: { host: 'Remedy bridge by HTTP', key: remedy.backlog } }
        - { sortorder: '1', color: 'F63100', item: { host: 'Remedy bridge by HTTP', key: remedy.failed } }
        - { sortorder: '2', color: 'F7941D', item: { host: 'Remedy bridge by HTTP', key: remedy.unattended } }
    - uuid: 9f3b39fc43f0430f874d72868bb9a0e6
      name: 'Remedy: deliveries by outcome'
      type: STACKED
      ymin_type_1: FIXED
      graph_items:
        - { sortorder: '0', color: '1A7C11', item: { host: 'Remedy bridge by HTTP', key: 'remedy.outcome.rate[create]' } }
        - { sortorder: '1', color: 'F7941D', item: { host: 'Remedy bridge by HTTP', key: 'remedy.outcome.rate[reopen]' } }
        - { sortorder: '2', color: '2774A4', item: { host: 'Remedy bridge by HTTP', key: 'remedy.outcome.rate[note]' } }
        - { sortorder: '3', color: '00BFFF', item: { host: 'Remedy bridge by HTTP', key: 'remedy.outcome.rate[attach]' } }
        - { sortorder: '4', color: 'AAAAAA', item: { host: 'Remedy bridge by HTTP', key: 'remedy.outcome.rate[suppress]' } }
        - { sortorder: '5', color: '6C59DC', item: { host: 'Remedy bridge by HTTP', key: 'remedy.outcome.rate[resolve]' } }
        - { sortorder: '6', color: 'FFD54F', item: { host: 'Remedy bridge by HTTP', key: 'remedy.outcome.rate[retry]' } }
        - { sortorder: '7', color: 'A54F10', item: { host: 'Remedy bridge by HTTP', key: 'remedy.outcome.rate[unknown]' } }
        - { sortorder: '8', color: 'F63100', item: { host: 'Remedy bridge by HTTP', key: 'remedy.outcome.rate[failed]' } }
    - uuid: 2a102be11a6243279bfe66063b253b2f
      name: 'Remedy: latency'
      ymin_type_1: FIXED
      graph_items:
        - { sortorder: '0', color: '1A7C11', item: { host: 'Remedy bridge by HTTP', key: remedy.latency } }
    - uuid: e7c4311c612d489cbfd5cf79b0cef264
      name: 'Remedy: sync lag'
      ymin_type_1: FIXED
      graph_items:
        - { sortorder: '0', color: '6C59DC', item: { host: 'Remedy bridge by HTTP', key: remedy.sync.lag } }
