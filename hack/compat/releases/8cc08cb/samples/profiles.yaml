# Profiles for different terminals. Any of them can be chosen with PROF and its id.
apiVersion: padpool.io/v1alpha1
kind: PADPool
metadata:
  name: showroom
---
apiVersion: padpool.io/v1alpha1
kind: PADProfile
metadata:
  name: showroom-screen
spec:
  id: "1"
  language: Spanish                 # signals in words, and HELP
  textEncoding: UTF8
  multiAspect: true
  parameters:
    signals: 5
    lfinsert: 5
    edit: 1
    esignals: 2
    page: 23
---
apiVersion: padpool.io/v1alpha1
kind: PADProfile
metadata:
  name: showroom-teleprinter
spec:
  id: "2"
  edition: "1988"
  parameters:
    "9": 4                          # padding after CR
    "10": 72                        # fold long lines
    "13": 5
---
apiVersion: padpool.io/v1alpha1
kind: PADProfile
metadata:
  name: showroom-videotex
spec:
  id: "3"
  dialect: Transpac
  language: French
  parameters:
    cdelete: 128                    # the Correction key
    xforward: 1                     # any function key forwards
    coding: 1
---
apiVersion: padpool.io/v1alpha1
kind: PADProfile
metadata:
  name: showroom-ios
spec:
  id: IOS
  base: CiscoX28
  parameters:
    signals: 8                      # the x28> prompt
  remoteParameters: {echo: 0, idle: 1}
---
apiVersion: padpool.io/v1alpha1
kind: PADPort
metadata:
  name: showroom
spec:
  poolName: showroom
  profileName: showroom-screen
  listen: {protocol: Telnet, port: 2324}
  banner: Type PROF 1, 2, 3 or IOS to change profile.
