# X.25 callers reach TCP applications, and a TCP application calls an X.25 host.
apiVersion: padpool.io/v1alpha1
kind: PADPool
metadata:
  name: gateway
spec:
  address: "5052555020"
---
apiVersion: padpool.io/v1alpha1
kind: X25Service
metadata:
  name: gateway-test
spec:
  poolName: gateway
  subaddress: "99"
  echo: {}
---
apiVersion: padpool.io/v1alpha1
kind: PADProfile
metadata:
  name: gateway-lines
spec:
  parameters: {forward: 2, edit: 1, lfinsert: 4}
---
apiVersion: padpool.io/v1alpha1
kind: X25Service
metadata:
  name: gateway-bookings
spec:
  poolName: gateway
  subaddress: "01"
  profileName: gateway-lines        # set on the caller's PAD
  connect: {protocol: Telnet, host: bookings.example.com, port: 23}
---
# Each X.25 message arrives with its length in two bytes ahead of it.
apiVersion: padpool.io/v1alpha1
kind: X25Service
metadata:
  name: gateway-authorizer
spec:
  poolName: gateway
  subaddress: "02"
  framing: LengthPrefix
  connect:
    host: authorizer.example.com
    port: 8583
    tls: {}                         # verified against the system's authorities
  incoming:
    calling:
      - {action: Allow, prefix: "5052"}
---
apiVersion: padpool.io/v1alpha1
kind: X25Service
metadata:
  name: gateway-billing
spec:
  poolName: gateway
  framing: RBP
  connect: {host: billing.example.com, port: 9100}
  pvc:
    uplinkName: gateway-network
    role: Responder
    local: {interface: Serial0, channel: 2}
    remote: {interface: Serial1/0, channel: 2}
---
# Each connection to port 1102 becomes a call, and each TPKT a message on it.
apiVersion: padpool.io/v1alpha1
kind: PADPort
metadata:
  name: gateway-osi
spec:
  poolName: gateway
  subaddress: "50"
  listen:
    protocol: Raw
    port: 1102
    allowFrom: [192.0.2.128/25]
  framing: RFC1006
  autocall:
    selection: "505270000044"
---
apiVersion: padpool.io/v1alpha1
kind: X25Uplink
metadata:
  name: gateway-network
spec:
  poolName: gateway
  endpoints:
    - host: 203.0.113.9
  routes:
    - prefix: "5052"
  acceptFrom: [203.0.113.9/32]
