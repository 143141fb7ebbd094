{{- if not .Values.sync.target }}
apiVersion: v1
kind: Service
metadata:
  {{- include "tdfops.metadata" . | nindent 2 }}
spec:
  type: {{ .Values.service.type }}
  selector:
    {{- include "tdfops.selector" . | nindent 4 }}
  ports:
    - name: http
      port: {{ .Values.service.port }}
      targetPort: http
{{- end }}
