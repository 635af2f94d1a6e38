# The smallest useful pool: telnet to port 2323, and call 9999.
apiVersion: padpool.io/v1alpha1
kind: PADPool
metadata:
  name: demo
spec:
  drainTimeout: 30s
---
apiVersion: padpool.io/v1alpha1
kind: PADProfile
metadata:
  name: demo
spec:
  base: Simple
  parameters:
    "3": 2      # send a line at a time, on Return
    "6": 5      # service signals, and the * prompt
    "13": 5     # add LF after CR, in the echo and in the host's text
    "15": 1     # DEL edits the line during a call too
    "19": 2     # show edits as a screen does
---
apiVersion: padpool.io/v1alpha1
kind: PADPort
metadata:
  name: demo
spec:
  poolName: demo
  profileName: demo
  address: "1000"
  listen:
    protocol: Telnet
    port: 2323
  banner: |-
    padpool demo. Type 9999 and Return to call the echo service.
    In a call, Ctrl-P brings back the prompt, and CLR then ends the call.
  timeouts:
    waiting: 30m
---
apiVersion: padpool.io/v1alpha1
kind: X25Service
metadata:
  name: echo
spec:
  poolName: demo
  address: "9999"
  echo: {}
