{{- $name := include "padpool.operator" . }}
{{- $election := list . (print $name "-election") .Release.Namespace -}}
apiVersion: v1
kind: ServiceAccount
{{ include "padpool.metadata" (list . $name .Release.Namespace) }}
{{- range .Values.namespaces | default (list "") }}
---
{{ include "padpool.binding" (list $ $name .) }}
{{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
{{ include "padpool.metadata" $election }}
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update]
---
{{ include "padpool.binding" $election }}
