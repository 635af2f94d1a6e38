# Generated from the chart by make generate. DO NOT EDIT.
---
# Source: padpool/templates/identity.yaml
apiVersion: v1
kind: ServiceAccount
metadata:
  name: padpool-operator
  namespace: "padpool-system"
  labels:
    app.kubernetes.io/name: padpool-operator
    app.kubernetes.io/instance: "padpool"
    app.kubernetes.io/version: "0.1.0"


---
# Source: padpool/templates/identity.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: ClusterRoleBinding
metadata:
  name: padpool-operator
  labels:
    app.kubernetes.io/name: padpool-operator
    app.kubernetes.io/instance: "padpool"
    app.kubernetes.io/version: "0.1.0"
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: ClusterRole
  name: padpool-operator
subjects:
  - kind: ServiceAccount
    name: padpool-operator
    namespace: "padpool-system"


---
# Source: padpool/templates/identity.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: padpool-operator-election
  namespace: "padpool-system"
  labels:
    app.kubernetes.io/name: padpool-operator
    app.kubernetes.io/instance: "padpool"
    app.kubernetes.io/version: "0.1.0"
rules:
  - apiGroups: [coordination.k8s.io]
    resources: [leases]
    verbs: [get, create, update]


---
# Source: padpool/templates/identity.yaml
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: padpool-operator-election
  namespace: "padpool-system"
  labels:
    app.kubernetes.io/name: padpool-operator
    app.kubernetes.io/instance: "padpool"
    app.kubernetes.io/version: "0.1.0"
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: padpool-operator-election
subjects:
  - kind: ServiceAccount
    name: padpool-operator
    namespace: "padpool-system"


