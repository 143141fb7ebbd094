{{- if and (eq .Values.store.type "sqlite") (not .Values.store.sqlite.existingClaim) (not .Values.sync.target) }}
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  {{- include "tdfops.metadata" . | nindent 2 }}
  # It holds the keys, without which no file opens again.
  annotations:
    helm.sh/resource-policy: keep
    argocd.argoproj.io/sync-options: Prune=false,Delete=false
spec:
  accessModes: [ReadWriteOnce]
  {{- with .Values.store.sqlite.storageClass }}
  storageClassName: {{ quote . }}
  {{- end }}
  resources:
    requests:
      storage: {{ .Values.store.sqlite.size | quote }}
{{- end }}
