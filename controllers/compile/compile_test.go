package compile_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/padpool/padpool/controllers/compile"
	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/x3"
)

const (
	listen = `listen: {protocol: Telnet, port: 23}`
	dial   = `connect: {protocol: Raw, host: ts.example.net, port: 4001}`
	pvc    = `pvc: {uplinkName: core, local: {interface: S0, channel: 1}, remote: {interface: S1, channel: 2}}`
	core   = `X25Uplink core: {endpoints: [{host: r.example.net, port: 1998}]}`
)

func TestFaultyObjectIsLeftOut(t *testing.T) {
	for _, test := range []struct{ object, want string }{
		{`PADProfile x: {parameters: {echo: 3}}`, "Accepted/InvalidSpec spec.parameters: parameter 2 (echo) cannot be 3: its values are 0-2, 32-126"},
		{`PADProfile x: {parameters: {echo: 1, "2": 0}}`, "Accepted/InvalidSpec spec.parameters: parameter 2 (echo) is given twice"},
		{`PADProfile x: {edition: "1988", parameters: {"23": 1}}`, "Accepted/InvalidSpec spec.parameters"},
		{`PADProfile x: {edition: "1988", base: CiscoX28}`, "Accepted/InvalidSpec spec.base: parameter 6"},
		{`PADProfile x: {edition: "1988", language: Chinese}`, "Accepted/InvalidSpec spec.language"},
		{`PADProfile x: {language: French, parameters: {"6": 21}}`, "Accepted/InvalidSpec spec.language"},
		{`PADProfile x: {protectedParameters: [echo, colour]}`, "Accepted/InvalidSpec spec.protectedParameters[1]"},
		{`PADProfile x: {remoteParameters: {speed: 3}}`, "Accepted/InvalidSpec spec.remoteParameters"},

		{`PADPort x: {listen: {protocol: Raw, port: 8080}}`, "Accepted/ReservedPort spec.listen.port"},
		{`PADPort x: {listen: {protocol: Raw, port: 8445}}`, "Accepted/ReservedPort spec.listen.port"},
		{`PADPort x: {` + listen + `, profileName: gone}`, "ResolvedRefs/ProfileNotFound spec.profileName"},
		{`PADPort x: {` + listen + `, subaddress: "1"}`, "ResolvedRefs/PoolUnsuitable spec.subaddress"},
		{`PADPort x: {` + listen + `, called: [{action: Allow}, {action: Deny, pattern: "("}]}`, "Accepted/InvalidSpec spec.called[1].pattern"},
		{`PADPort x: {` + listen + `, autocall: {selection: "CLR"}}`, "Accepted/InvalidSpec spec.autocall.selection"},
		{`PADPort x: {` + listen + `, autocall: {selection: ".bank"}}`, "Accepted/InvalidSpec spec.autocall.selection"},
		{`PADPort x: {` + listen + `, nui: {secretName: gone}}`, "ResolvedRefs/SecretNotFound spec.nui.secretName"},
		{`PADPort x: {address: "98", connect: {protocol: Raw, host: h, port: 1, count: 3}}`, "Accepted/InvalidSpec spec.address"},
		{`PADPort x: {address: "10", huntGroup: "12", connect: {protocol: Raw, host: h, port: 1, count: 3}}`, "Accepted/InvalidSpec spec.huntGroup"},
		{`PADPort x: {connect: {protocol: Raw, host: h, port: 1, login: [{send: "$(password)"}]}}`, "Accepted/InvalidSpec spec.connect.credentialsSecretName"},
		{`PADPort x: {connect: {protocol: SSH, host: h, port: 1, credentialsSecretName: login, ssh: {hostKeys: [junk]}}}`, "Accepted/InvalidSpec spec.connect: host key 1"},
		{`PADPort x: {` + dial + `, ` + pvc + `}`, "ResolvedRefs/UplinkNotFound spec.pvc.uplinkName"},

		{`X25Uplink x: {routes: [{prefix: "1"}, {userData: "["}]}`, "Accepted/InvalidSpec spec.routes[1]: userData"},
		{`X25Uplink x: {routes: [{rewriteCalled: {match: "^0", replace: '\1'}}]}`, "Accepted/InvalidSpec spec.routes[0]: rewriteCalled"},
		{`X25Uplink x: {dns: {template: "{digits}.example.net"}}`, "Accepted/InvalidSpec spec.dns.template"},
		{`X25Uplink x: {tls: {secretName: login}}`, "ResolvedRefs/SecretInvalid spec.tls.secretName"},

		{`X25Service x: {address: "1", echo: {}, incoming: {calling: [{action: Allow, pattern: "*"}]}}`, "Accepted/InvalidSpec spec.incoming.calling[0].pattern"},
		{`X25Service x: {address: "1", echo: {}, profileName: gone}`, "ResolvedRefs/ProfileNotFound spec.profileName"},
	} {
		t.Run(test.object, func(t *testing.T) {
			n := newNamespace(t)
			n.secret("login", config.Secret{"username": []byte("u"), "password": []byte("p")})
			n.apply(`X25Service neighbour: {address: "9999", echo: {}}`)
			before := n.compile()

			n.apply(test.object)
			ref, _, _ := strings.Cut(test.object, ": ")
			equal(t, "the digest", n.compile(ref+": "+test.want).Digest(), before.Digest())
		})
	}
}

func TestOtherPoolsArePassedOver(t *testing.T) {
	n := newNamespace(t)
	n.apply(
		`PADPort theirs: {poolName: other, address: "1", profileName: gone, `+listen+`}`,
		`X25Service theirs: {poolName: other, address: "1", echo: {}}`,
		`X25Uplink theirs: {poolName: other, acceptFrom: [192.0.2.0/24]}`,
		`PADPort ours: {address: "1", `+listen+`}`,
	)
	s := n.compile()
	equal(t, "in service", addresses(s), "ours=1@1")
	equal(t, "uplinks", len(s.Uplinks), 0)
}

func TestBadEditLeavesLastGoodForm(t *testing.T) {
	n := newNamespace(t)
	n.apply(
		`PADProfile p: {parameters: {echo: 0}}`,
		`PADPort a: {address: "1", profileName: p, `+listen+`}`,
		`X25Service s: {address: "2", echo: {}}`,
		core,
	)
	good := n.compile()

	n.apply(
		`PADProfile p: {parameters: {echo: 3}}`,
		`PADPort a: {address: "5", profileName: gone, `+listen+`}`,
		`X25Service s: {subaddress: "6", echo: {}}`,
		`X25Uplink core: {routes: [{called: "("}]}`,
	)
	bad := n.compile("PADProfile p", "PADPort a", "X25Service s", "X25Uplink core")
	equal(t, "the digest", bad.Digest(), good.Digest())

	n.apply(`PADPort a: {suspend: true, profileName: gone, `+listen+`}`, `X25Uplink core: {suspend: true, routes: [{called: "("}]}`)
	stopped := n.compile("PADProfile p", "PADPort a", "X25Service s", "X25Uplink core")
	equal(t, "suspended", stopped.Ports[0].Suspended && stopped.Uplinks[0].Suspended, true)

	remove(&n.Services, "s")
	remove(&n.Uplinks, "core")
	n.apply(`PADPort a: {address: "5", profileName: p, ` + listen + `}`)
	mended := n.compile("PADProfile p")
	equal(t, "in service", addresses(mended), "a=5@4")
	equal(t, "uplinks", len(mended.Uplinks), 0)
}

func TestRecreatedObjectHasNoPast(t *testing.T) {
	n := newNamespace(t)
	n.apply(`X25Service s: {address: "1", echo: {}}`, `X25Service s: {address: "2", echo: {}}`)
	n.compile()
	remove(&n.Services, "s")
	n.apply(`X25Service s: {address: "2", echo: {}, profileName: gone}`)
	equal(t, "in service", addresses(n.compile("X25Service s")), "")
}

func TestRecreatedObjectHasNoPastAtTheSameGeneration(t *testing.T) {
	n := newNamespace(t)
	n.apply(`PADProfile f: {id: "7"}`, `PADPort p: {`+listen+`}`, `X25Uplink u: {}`, `X25Service s: {address: "1", echo: {}}`)
	equal(t, "entries", len(maps.Collect(compile.Entries(n.compile()))), 5)
	n.Profiles, n.Ports, n.Uplinks, n.Services = nil, nil, nil, nil
	n.apply(`PADProfile f: {id: "7", parameters: {echo: 3}}`, `PADPort p: {profileName: gone, `+listen+`}`,
		`X25Uplink u: {routes: [{called: "("}]}`, `X25Service s: {address: "1", echo: {}, profileName: gone}`)
	s := n.compile("PADProfile f", "PADPort p", "X25Uplink u", "X25Service s")
	equal(t, "entries", len(maps.Collect(compile.Entries(s))), 1)
}

func TestProfiles(t *testing.T) {
	n := newNamespace(t)
	n.apply(
		`PADProfile named: {id: "7", base: CiscoX28, language: French, parameters: {forward: 128}, protectedParameters: [idle, "2", echo]}`,
		`PADProfile chosen: {id: a}`,
		`PADProfile unused: {}`,
		`PADProfile faulty: {parameters: {echo: 3}}`,
		`PADPort a: {profileName: named, `+listen+`}`,
		`PADPort b: {profileName: faulty, `+dial+`}`,
	)
	s := n.compile("PADProfile faulty", "PADPort b: ResolvedRefs/ProfileNotAccepted")
	if len(s.Profiles) != 2 || s.Profiles[0].Name != "chosen" {
		t.Fatalf("profiles are %+v, want chosen and named", s.Profiles)
	}
	named := s.Profiles[1]
	equal(t, "the dialect", named.Dialect, x3.Cisco)
	equal(t, "parameter 3", named.Values[x3.Forward], 128)
	equal(t, "the language", named.Values.Language(), x3.French)
	equal(t, "echo and idle protected", slices.Equal(named.Fixed, []x3.Reference{x3.Echo, x3.IdleTimer}), true)
	equal(t, "problems of a good profile alone", len(compile.Profile(&n.Profiles[0])), 0)
	equal(t, "problems of a bad profile alone", len(compile.Profile(&n.Profiles[3])), 1)

	// The port goes on with the values it had, but PROF no longer finds them.
	remove(&n.Profiles, "named")
	s = n.compile("PADProfile faulty", "PADPort b", "PADPort a: ResolvedRefs/ProfileNotFound")
	equal(t, "in service", addresses(s), "a=@1")
	equal(t, "the values", s.Profiles[1].Values, named.Values)
	equal(t, "the id", s.Profiles[1].ID, "")

	remove(&n.Ports, "a")
	equal(t, "profiles", len(n.compile("PADProfile faulty", "PADPort b").Profiles), 1)
}

func TestTerminal(t *testing.T) {
	n := newNamespace(t)
	n.apply(
		`PADPort a: {`+listen+`, banner: hello}`,
		`PADPort b: {`+dial+`, serial: {speed: 1200}}`,
		`PADPort c: {listen: {protocol: Raw, port: 24}, timeouts: {waiting: 0s, command: 90s}}`,
	)
	ports := n.compile().Ports
	equal(t, "dial-in", ports[0].Terminal, config.Terminal{Banner: "hello", Speed: 9600, WaitingTimeout: time.Minute, CommandTimeout: 2 * time.Minute})
	equal(t, "leased", ports[1].Terminal, config.Terminal{Speed: 1200, LineSpeed: 1200})
	equal(t, "set", ports[2].Terminal, config.Terminal{Speed: 9600, CommandTimeout: 90 * time.Second})
}

func TestSubaddressFollowsPool(t *testing.T) {
	n := newNamespace(t)
	n.apply(`PADPool main: {address: "3110"}`, `PADPort a: {subaddress: "01", `+listen+`}`, `X25Service s: {subaddress: "9", echo: {}}`)
	equal(t, "in service", addresses(n.compile()), "a=311001@1 s=31109@1")

	n.apply(`PADPool main: {address: "12345678901234"}`)
	equal(t, "in service", addresses(n.compile("PADPort a: Accepted/InvalidSpec spec.subaddress")), "a=311001@1 s=123456789012349@1")
}

func TestFaultInPoolHoldsBackOnlyItsField(t *testing.T) {
	n := newNamespace(t)
	n.apply(`PADPool main: {abbreviations: {bank: "123"}}`, `PADPort a: {autocall: {selection: .BANK}, `+listen+`}`)
	n.compile()

	n.apply(`PADPool main: {maxCalls: 5, abbreviations: {bank: "?", loop: .bank, "a b": "1", Shop: "4", shop: "5"}}`)
	const want = "PADPool main: Accepted/InvalidSpec spec.abbreviations."
	s := n.compile(want+"a b", want+"bank", want+"loop", want+"shop")
	equal(t, "abbreviations", fmt.Sprint(s.Abbreviations), "map[Shop:4 bank:123]")
	equal(t, "maxCalls", s.MaxCalls, 5)
	equal(t, "the generation", s.Generation, 2)
}

func TestMessagesDoNotQuoteSelections(t *testing.T) {
	n := newNamespace(t)
	n.apply(`PADPool main: {abbreviations: {a: "Nhush,?-1"}}`, `PADPort a: {autocall: {selection: "Nhush-.b*hush"}, `+listen+`}`)
	got := describe(compile.Pool(n.Input))
	if len(got) != 2 || strings.Contains(strings.ToLower(fmt.Sprint(got)), "hush") {
		t.Errorf("problems are %q, want two that quote nothing", got)
	}
}

func TestPVCNeedsItsUplink(t *testing.T) {
	n := newNamespace(t)
	n.apply(core, `PADPort a: {`+dial+`, `+pvc+`}`,
		`X25Service s: {echo: {}, pvc: {uplinkName: core, role: Responder, local: {interface: S0, channel: 9}, remote: {interface: S1, channel: 9}}}`)
	equal(t, "in service", addresses(n.compile("X25Service s: ResolvedRefs/UplinkUnsuitable")), "a=@1")

	n.apply(`X25Uplink core: {acceptFrom: [192.0.2.1/32]}`)
	equal(t, "in service", addresses(n.compile("PADPort a: ResolvedRefs/UplinkUnsuitable")), "a=@1 s=@1")

	remove(&n.Uplinks, "core")
	equal(t, "in service", addresses(n.compile("PADPort a: ResolvedRefs/UplinkNotFound", "X25Service s: ResolvedRefs/UplinkNotFound")), "")
}

// BenchmarkPool recompiles a pool of ports with five lines each.
func BenchmarkPool(b *testing.B) {
	for _, ports := range []int{200, 2000} {
		b.Run(fmt.Sprint(ports), func(b *testing.B) {
			n := newNamespace(b)
			for i := range ports {
				n.apply(fmt.Sprintf(`PADPort p%d: {address: "%d", huntGroup: "1", connect: {protocol: Raw, host: ts%d, port: 4001, count: 5}}`, i, 100000+5*i, i))
			}
			n.compile()
			b.ReportAllocs()
			for b.Loop() {
				compile.Pool(n.Input)
			}
		})
	}
}
