# The pool that the benchmark runs. It puts its own host's port for the XOT port,
# and makes the Secrets.
apiVersion: padpool.io/v1alpha1
kind: PADPool
metadata: {name: bench}
spec: {drainTimeout: 1s}
---
apiVersion: padpool.io/v1alpha1
kind: PADProfile
metadata: {name: keys}
spec: {base: Transparent, parameters: {"3": 127, "6": 1}}
---
apiVersion: padpool.io/v1alpha1
kind: PADProfile
metadata: {name: bulk}
spec: {base: Transparent, parameters: {"6": 1}}
---
apiVersion: padpool.io/v1alpha1
kind: PADProfile
metadata: {name: editing}
spec: {base: Simple, parameters: {"3": 2, "5": 0, "15": 1}}
---
apiVersion: padpool.io/v1alpha1
kind: PADPort
metadata: {name: a-keys}
spec: {poolName: bench, profileName: keys, banner: "", listen: {protocol: Raw, port: 12001, maxSessions: 10000}}
---
apiVersion: padpool.io/v1alpha1
kind: PADPort
metadata: {name: b-wide}
spec: {poolName: bench, profileName: bulk, banner: "", listen: {protocol: Raw, port: 12002}}
---
apiVersion: padpool.io/v1alpha1
kind: PADPort
metadata: {name: c-narrow}
spec: {poolName: bench, profileName: bulk, banner: "", listen: {protocol: Raw, port: 12003}}
---
apiVersion: padpool.io/v1alpha1
kind: PADPort
metadata: {name: d-editing}
spec: {poolName: bench, profileName: editing, banner: "", listen: {protocol: Raw, port: 12004}}
---
apiVersion: padpool.io/v1alpha1
kind: PADPort
metadata: {name: e-tls}
spec: {poolName: bench, profileName: keys, banner: "", listen: {protocol: Raw, port: 12005, tls: {secretName: tls}}}
---
apiVersion: padpool.io/v1alpha1
kind: PADPort
metadata: {name: f-ssh}
spec:
  poolName: bench
  profileName: keys
  banner: ""
  listen: {protocol: SSH, port: 12006, ssh: {usersSecretName: ssh-users, hostKeySecretName: ssh-host}}
---
apiVersion: padpool.io/v1alpha1
kind: PADPort
metadata: {name: g-paced}
spec: {poolName: bench, profileName: keys, banner: "", serial: {speed: 9600}, listen: {protocol: Raw, port: 12007}}
---
apiVersion: padpool.io/v1alpha1
kind: X25Uplink
metadata: {name: narrow}
spec:
  poolName: bench
  endpoints: [{host: 127.0.0.1, port: 1998}]
  routes: [{prefix: "1"}]
---
apiVersion: padpool.io/v1alpha1
kind: X25Uplink
metadata: {name: wide}
spec:
  poolName: bench
  endpoints: [{host: 127.0.0.1, port: 1998}]
  routes: [{prefix: "2"}]
  packetSize: 4096
  windowSize: 127
  modulo: 128
