zabbix_export:
  version: "6.0"
  media_types:
    - name: Remedy Service
      type: WEBHOOK
      parameters:
        - name: alert_message
          value: "{ALERT.MESSAGE}"
        - name: alert_sendto
          value: "{ALERT.SENDTO}"
        - name: alert_subject
          value: "{ALERT.SUBJECT}"
        - name: event_id
          value: "{EVENT.ID}"
        - name: event_recovery_id
          value: "{EVENT.RECOVERY.ID}"
        - name: event_update_status
          value: "{EVENT.UPDATE.STATUS}"
        - name: event_value
          value: "{EVENT.VALUE}"
        - name: bridge_token
          value: ""
        - name: bridge_url
          value: http://127.0.0.1:10180
        - name: remedy_url
          value: ""
        - name: remedy_username
          value: ""
        - name: remedy_password
          value: ""
        - name: remedy_proxy
          value: ""
        - name: remedy_company
          value: ""
        - name: remedy_network_group
          value: ""
      max_sessions: "2"
      attempts: "3"
      attempt_interval: 10s
      script: |-
        // Hands an alert to a zabbix-remedy bridge. The bridge reads the remedy_* parameters from the database,
        // so the Remedy password is never part of a request. Errors are thrown as texts: an Error would add a stack.

        /** @type {Object<string, string>} */
        var params = JSON.parse(value);

        /**
         * @param {string} text
         * @returns {boolean} False for a macro without a value.
         */
        function isId(text) {
          return /^\d+$/.test(text);
        }

        /** @returns {Object<string, string>} */
        function describeAlert() {
          var kind = params.event_update_status === '1' ? 'update' : params.event_value === '0' ? 'recovery' : 'problem';
          return {
            eventid: params.event_id,
            recoveryid: kind === 'recovery' && isId(params.event_recovery_id) ? params.event_recovery_id : undefined,
            kind: kind,
            sendto: params.alert_sendto || '',
            subject: params.alert_subject || '',
            message: params.alert_message || '',
          };
        }

        /**
         * Duktape holds a character beyond U+FFFF as two halves and would send each by itself, which is not UTF-8.
         * @param {Object} data
         * @returns {string}
         */
        function toJson(data) {
          return JSON.stringify(data).replace(/[\ud800-\udfff]/g, function (half) {
            return '\\u' + half.charCodeAt(0).toString(16);
          });
        }

        /**
         * Asks one bridge after the other until one answers. The first is picked at random, so that a bridge that hangs
         * does not take every attempt.
         * @param {string} route
         * @param {Object} data
         * @returns {{incident: (string|undefined), url: (string|undefined), reason: string}}
         */
        function callBridge(route, data) {
          var urls = (params.bridge_url || '').match(/[^\s,]+/g);
          if (!urls) throw "Set the media type's parameter bridge_url.";
          if (!params.bridge_token) throw "Set the media type's parameter bridge_token to the bridge's listen.token.";

          var request = new HttpRequest();
          request.addHeader('Content-Type: application/json');
          request.addHeader('Authorization: Bearer ' + params.bridge_token);
          request.addHeader('Expect:');
          // An empty proxy turns off any that the Zabbix server's environment names.
          request.setProxy('');

          var first = Math.floor(Math.random() * urls.length);
          var failures = [];
          for (var i = 0; i < urls.length; i++) {
            var url = urls[(first + i) % urls.length].replace(/\/+$/, '');
            var text, reply;
            try {
              text = request.post(url + route, toJson(data));
            } catch (error) {
              failures.push(url + ': ' + (error.message || error));
              continue;
            }
            try {
              reply = JSON.parse(text) || {};
            } catch (error) {
              reply = {};
            }
            if (reply.response === 'success') return reply;
            if (reply.response === 'failed' && request.getStatus() < 500) throw String(reply.info);
            failures.push(url + ': ' + (reply.info || 'HTTP ' + request.getStatus() + ', and not from a bridge'));
          }
          throw 'Cannot reach the bridge. ' + failures.join('; ');
        }

        // The Test button sends macros as they are written.
        var answer = isId(params.event_id) ? callBridge('/alert', describeAlert()) : callBridge('/test', {});
        var tags = {};
        if (answer.incident) {
          tags.__zbx_remedy_incident = answer.incident;
          // A tag holds 255 characters, and half a link is of no use.
          if (answer.url && answer.url.length <= 255) tags.__zbx_remedy_link = answer.url;
        }
        return JSON.stringify({ result: answer.reason, tags: tags });
      timeout: 10s
      process_tags: "YES"
      show_event_menu: "YES"
      event_menu_url: "{EVENT.TAGS.__zbx_remedy_link}"
      event_menu_name: Remedy ticket {EVENT.TAGS.__zbx_remedy_incident}
      description: |-
        Hands alerts to the zabbix-remedy bridge, which creates and updates Remedy incidents.
        bridge_url: one or more bridge addresses, separated by blanks. bridge_token: the value of listen.token.
        remedy_*: read by the bridge from the database. A key in the bridge's configuration file wins.
        In a user's media, "Send to" is the Remedy Login ID.
      message_templates:
        - event_source: TRIGGERS
          operation_mode: PROBLEM
          subject: "{HOST.NAME}: {EVENT.NAME}"
          message: |-
            {EVENT.NAME}
            Host: {HOST.NAME}
            Severity: {EVENT.SEVERITY}
            Since: {EVENT.DATE} {EVENT.TIME}
            Data: {EVENT.OPDATA}
            Zabbix event: {EVENT.ID}
        - event_source: TRIGGERS
          operation_mode: RECOVERY
          subject: "Recovered: {HOST.NAME}: {EVENT.NAME}"
          message: |-
            The problem ended on {EVENT.RECOVERY.DATE} {EVENT.RECOVERY.TIME}, after {EVENT.DURATION}.
            Zabbix event: {EVENT.ID}
        - event_source: TRIGGERS
          operation_mode: UPDATE
          subject: "Updated: {HOST.NAME}: {EVENT.NAME}"
          message: |-
            {USER.FULLNAME} {EVENT.UPDATE.ACTION} the problem on {EVENT.UPDATE.DATE} {EVENT.UPDATE.TIME}.
            {EVENT.UPDATE.MESSAGE}
            Zabbix event: {EVENT.ID}
