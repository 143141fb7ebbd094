{{- if not .Values.sync.target }}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "tdfops.metadata" . | nindent 2 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "tdfops.selector" . | nindent 6 }}
{{- end }}
