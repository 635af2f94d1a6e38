# A pool that takes the place of a router's XOT routes.
apiVersion: padpool.io/v1alpha1
kind: PADPool
metadata:
  name: exchange
spec:
  maxCalls: 5000
---
apiVersion: padpool.io/v1alpha1
kind: X25Uplink
metadata:
  name: exchange-hosts
spec:
  poolName: exchange
  balance: Weighted
  endpoints:
    - {host: fep1.example.com, weight: 3}
    - {host: fep2.example.com, weight: 2}
  packetSize: 1024
  windowSize: 16
  modulo: 128
  routes:
    - prefix: "3020"
    - prefix: "302099"              # the longer prefix wins
      action: Deny
    - prefix: "0"                   # national form: 0123 becomes 3020123
      rewriteCalled: {match: '^0(.*)', replace: '3020\1'}
      rewriteCalling: {match: '^$', replace: '302055500000'}
---
apiVersion: padpool.io/v1alpha1
kind: X25Uplink
metadata:
  name: exchange-test
spec:
  poolName: exchange
  endpoints:
    - {host: "2001:db8::25", port: 11998}
  routes:
    - priority: 10                  # wins over any prefix of priority 0
      called: "00$"
      calling: "^3020555"
      userData: "^TEST"
---
# A call to 5052123456 goes to 5052.xot.example.org.
apiVersion: padpool.io/v1alpha1
kind: X25Uplink
metadata:
  name: exchange-abroad
spec:
  poolName: exchange
  dns:
    template: "{1-4}.xot.example.org"
  routes:
    - prefix: "5"
---
# The branches' routers call in, and may be switched on to the uplinks above.
apiVersion: padpool.io/v1alpha1
kind: X25Uplink
metadata:
  name: exchange-branches
spec:
  poolName: exchange
  acceptFrom: [198.51.100.0/24, "2001:db8:100::/48"]
  transit: true
  maxCalls: 2000
  callsPerSecond: 100
