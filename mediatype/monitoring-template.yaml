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
