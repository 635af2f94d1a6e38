kubectl-pad:
  as:
    type: string
  as-group:
    type: stringArray
    default: '[]'
  as-uid:
    type: string
  as-user-extra:
    type: stringArray
    default: '[]'
  certificate-authority:
    type: string
  client-certificate:
    type: string
  client-key:
    type: string
  cluster:
    type: string
  context:
    type: string
  disable-compression:
    type: bool
    default: "false"
    bare: "true"
  insecure-skip-tls-verify:
    type: bool
    default: "false"
    bare: "true"
  kubeconfig:
    type: string
  namespace:
    type: string
    shorthand: "n"
  padd:
    type: string
  proxy-url:
    type: string
  request-timeout:
    type: string
    default: "0"
  server:
    type: string
    shorthand: s
  tls-server-name:
    type: string
  token:
    type: string
  user:
    type: string
  version:
    type: bool
    default: "false"
    shorthand: v
    bare: "true"
kubectl-pad call:
  as:
    type: string
  as-group:
    type: stringArray
    default: '[]'
  as-uid:
    type: string
  as-user-extra:
    type: stringArray
    default: '[]'
  calling:
    type: string
  certificate-authority:
    type: string
  client-certificate:
    type: string
  client-key:
    type: string
  cluster:
    type: string
  context:
    type: string
  disable-compression:
    type: bool
    default: "false"
    bare: "true"
  insecure-skip-tls-verify:
    type: bool
    default: "false"
    bare: "true"
  kubeconfig:
    type: string
  namespace:
    type: string
    shorthand: "n"
  output:
    type: format
    shorthand: o
  padd:
    type: string
  pool:
    type: string
  port:
    type: string
  proxy-url:
    type: string
  request-timeout:
    type: string
    default: "0"
  server:
    type: string
    shorthand: s
  timeout:
    type: duration
    default: 30s
  tls-server-name:
    type: string
  token:
    type: string
  user:
    type: string
  worker:
    type: string
kubectl-pad calls:
  all-namespaces:
    type: bool
    default: "false"
    shorthand: A
    bare: "true"
  as:
    type: string
  as-group:
    type: stringArray
    default: '[]'
  as-uid:
    type: string
  as-user-extra:
    type: stringArray
    default: '[]'
  certificate-authority:
    type: string
  client-certificate:
    type: string
  client-key:
    type: string
  cluster:
    type: string
  context:
    type: string
  disable-compression:
    type: bool
    default: "false"
    bare: "true"
  insecure-skip-tls-verify:
    type: bool
    default: "false"
    bare: "true"
  kubeconfig:
    type: string
  namespace:
    type: string
    shorthand: "n"
  output:
    type: format
    shorthand: o
  padd:
    type: string
  parameters:
    type: bool
    default: "false"
    bare: "true"
  pool:
    type: string
  proxy-url:
    type: string
  request-timeout:
    type: string
    default: "0"
  server:
    type: string
    shorthand: s
  tls-server-name:
    type: string
  token:
    type: string
  user:
    type: string
  watch:
    type: bool
    default: "false"
    shorthand: w
    bare: "true"
  worker:
    type: string
kubectl-pad check:
  as:
    type: string
  as-group:
    type: stringArray
    default: '[]'
  as-uid:
    type: string
  as-user-extra:
    type: stringArray
    default: '[]'
  certificate-authority:
    type: string
  client-certificate:
    type: string
  client-key:
    type: string
  cluster:
    type: string
  context:
    type: string
  disable-compression:
    type: bool
    default: "false"
    bare: "true"
  filename:
    type: stringArray
    default: '[]'
    shorthand: f
    required: true
  insecure-skip-tls-verify:
    type: bool
    default: "false"
    bare: "true"
  kubeconfig:
    type: string
  namespace:
    type: string
    shorthand: "n"
  padd:
    type: string
  proxy-url:
    type: string
  request-timeout:
    type: string
    default: "0"
  server:
    type: string
    shorthand: s
  tls-server-name:
    type: string
  token:
    type: string
  user:
    type: string
kubectl-pad clear:
  as:
    type: string
  as-group:
    type: stringArray
    default: '[]'
  as-uid:
    type: string
  as-user-extra:
    type: stringArray
    default: '[]'
  certificate-authority:
    type: string
  client-certificate:
    type: string
  client-key:
    type: string
  cluster:
    type: string
  context:
    type: string
  disable-compression:
    type: bool
    default: "false"
    bare: "true"
  insecure-skip-tls-verify:
    type: bool
    default: "false"
    bare: "true"
  kubeconfig:
    type: string
  namespace:
    type: string
    shorthand: "n"
  padd:
    type: string
  proxy-url:
    type: string
  request-timeout:
    type: string
    default: "0"
  server:
    type: string
    shorthand: s
  tls-server-name:
    type: string
  token:
    type: string
  user:
    type: string
kubectl-pad completion: {}
kubectl-pad connect:
  as:
    type: string
  as-group:
    type: stringArray
    default: '[]'
  as-uid:
    type: string
  as-user-extra:
    type: stringArray
    default: '[]'
  certificate-authority:
    type: string
  client-certificate:
    type: string
  client-key:
    type: string
  cluster:
    type: string
  context:
    type: string
  disable-compression:
    type: bool
    default: "false"
    bare: "true"
  insecure-skip-tls-verify:
    type: bool
    default: "false"
    bare: "true"
  kubeconfig:
    type: string
  namespace:
    type: string
    shorthand: "n"
  padd:
    type: string
  proxy-url:
    type: string
  request-timeout:
    type: string
    default: "0"
  server:
    type: string
    shorthand: s
  tls-server-name:
    type: string
  token:
    type: string
  user:
    type: string
  worker:
    type: string
kubectl-pad import:
  as:
    type: string
  as-group:
    type: stringArray
    default: '[]'
  as-uid:
    type: string
  as-user-extra:
    type: stringArray
    default: '[]'
  certificate-authority:
    type: string
  client-certificate:
    type: string
  client-key:
    type: string
  cluster:
    type: string
  context:
    type: string
  disable-compression:
    type: bool
    default: "false"
    bare: "true"
  insecure-skip-tls-verify:
    type: bool
    default: "false"
    bare: "true"
  kubeconfig:
    type: string
  namespace:
    type: string
    shorthand: "n"
  padd:
    type: string
  proxy-url:
    type: string
  request-timeout:
    type: string
    default: "0"
  server:
    type: string
    shorthand: s
  tls-server-name:
    type: string
  token:
    type: string
  user:
    type: string
kubectl-pad import cisco:
  as:
    type: string
  as-group:
    type: stringArray
    default: '[]'
  as-uid:
    type: string
  as-user-extra:
    type: stringArray
    default: '[]'
  certificate-authority:
    type: string
  client-certificate:
    type: string
  client-key:
    type: string
  cluster:
    type: string
  context:
    type: string
  disable-compression:
    type: bool
    default: "false"
    bare: "true"
  insecure-skip-tls-verify:
    type: bool
    default: "false"
    bare: "true"
  kubeconfig:
    type: string
  namespace:
    type: string
    shorthand: "n"
  output:
    type: format
    shorthand: o
  padd:
    type: string
  pool:
    type: string
  proxy-url:
    type: string
  request-timeout:
    type: string
    default: "0"
  server:
    type: string
    shorthand: s
  terminal-server:
    type: string
  tls-server-name:
    type: string
  token:
    type: string
  user:
    type: string
kubectl-pad route:
  as:
    type: string
  as-group:
    type: stringArray
    default: '[]'
  as-uid:
    type: string
  as-user-extra:
    type: stringArray
    default: '[]'
  calling:
    type: string
  certificate-authority:
    type: string
  client-certificate:
    type: string
  client-key:
    type: string
  cluster:
    type: string
  context:
    type: string
  disable-compression:
    type: bool
    default: "false"
    bare: "true"
  insecure-skip-tls-verify:
    type: bool
    default: "false"
    bare: "true"
  kubeconfig:
    type: string
  namespace:
    type: string
    shorthand: "n"
  output:
    type: format
    shorthand: o
  padd:
    type: string
  pool:
    type: string
  port:
    type: string
  proxy-url:
    type: string
  request-timeout:
    type: string
    default: "0"
  server:
    type: string
    shorthand: s
  tls-server-name:
    type: string
  token:
    type: string
  user:
    type: string
  worker:
    type: string
kubectl-pad status:
  all-namespaces:
    type: bool
    default: "false"
    shorthand: A
    bare: "true"
  as:
    type: string
  as-group:
    type: stringArray
    default: '[]'
  as-uid:
    type: string
  as-user-extra:
    type: stringArray
    default: '[]'
  certificate-authority:
    type: string
  client-certificate:
    type: string
  client-key:
    type: string
  cluster:
    type: string
  context:
    type: string
  disable-compression:
    type: bool
    default: "false"
    bare: "true"
  insecure-skip-tls-verify:
    type: bool
    default: "false"
    bare: "true"
  kubeconfig:
    type: string
  namespace:
    type: string
    shorthand: "n"
  output:
    type: format
    shorthand: o
  padd:
    type: string
  pool:
    type: string
  proxy-url:
    type: string
  request-timeout:
    type: string
    default: "0"
  server:
    type: string
    shorthand: s
  tls-server-name:
    type: string
  token:
    type: string
  user:
    type: string
kubectl-pad trace:
  as:
    type: string
  as-group:
    type: stringArray
    default: '[]'
  as-uid:
    type: string
  as-user-extra:
    type: stringArray
    default: '[]'
  certificate-authority:
    type: string
  client-certificate:
    type: string
  client-key:
    type: string
  cluster:
    type: string
  context:
    type: string
  disable-compression:
    type: bool
    default: "false"
    bare: "true"
  insecure-skip-tls-verify:
    type: bool
    default: "false"
    bare: "true"
  kubeconfig:
    type: string
  namespace:
    type: string
    shorthand: "n"
  output:
    type: format
    shorthand: o
  padd:
    type: string
  proxy-url:
    type: string
  request-timeout:
    type: string
    default: "0"
  server:
    type: string
    shorthand: s
  show-data:
    type: bool
    default: "false"
    bare: "true"
  tls-server-name:
    type: string
  token:
    type: string
  user:
    type: string
  worker:
    type: string
  write:
    type: string
    shorthand: w
padd:
  bind:
    type: string
    default: 127.0.0.1
  control-addr:
    type: string
  cpu-profile:
    type: string
  filename:
    type: stringArray
    default: '[]'
    shorthand: f
  hop-addr:
    type: string
    default: :8444
  http-addr:
    type: string
    default: 127.0.0.1:8080
  log-format:
    type: string
    default: json
  log-level:
    type: string
    default: info
  pool:
    type: string
  ssh-host-key:
    type: string
  version:
    type: bool
    default: "false"
    shorthand: v
    bare: "true"
padpool-operator:
  allowed-worker-images:
    type: stringSlice
    default: '[]'
  kubeconfig:
    type: string
  leader-elect:
    type: bool
    default: "false"
    bare: "true"
  metrics-addr:
    type: string
    default: :8080
  namespaces:
    type: stringSlice
    default: '[]'
  probe-addr:
    type: string
    default: :8081
  version:
    type: bool
    default: "false"
    shorthand: v
    bare: "true"
  worker-image:
    type: string
    required: true
