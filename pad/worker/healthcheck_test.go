package worker_test

import (
	"crypto/tls"
	"fmt"
	"io"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/line"
)

const proxyV2 = "\r\n\r\n\x00\r\nQUIT\n"

// checkHeaders make what balancers send ahead of a health check.
var checkHeaders = []func(from, to netip.AddrPort) string{
	func(_, _ netip.AddrPort) string { return proxyV2 + "\x20\x00\x00\x00" },                              // HAProxy
	func(_, _ netip.AddrPort) string { return proxyV2 + "\x20\x11\x00\x54" + strings.Repeat("\x00", 84) }, // AWS NLB
	func(from, to netip.AddrPort) string {
		return fmt.Sprintf("PROXY TCP4 %v %v %d %d\r\n", from.Addr(), to.Addr(), from.Port(), to.Port())
	},
}

// checked is a TCP port of a worker, and what it speaks.
type checked struct {
	port     uint16
	protocol line.Protocol // of a listen port
	tls      bool
}

var checkedPorts = map[string]checked{
	"Raw": {doorPort, line.Raw, false}, "Raw over TLS": {doorPort, line.Raw, true},
	"Telnet": {doorPort, line.Telnet, false}, "Telnet over TLS": {doorPort, line.Telnet, true},
	"SSH": {doorPort, line.SSH, false}, "XOT": {xotPort, "", false}, "XOT over TLS": {tlsPort, "", true},
}

// start gives a worker whose terminals call as they connect. Behind proxies, it
// admits none of their own addresses.
func (c checked) start(t *testing.T, proxies []netip.Prefix) *pool {
	port, u := door(), uplink("core")
	port.Autocall = &config.Autocall{Selection: "9999", Trigger: config.OnConnect}
	if port.Listen.TrustedProxies = proxies; proxies != nil && c.protocol != line.Raw {
		u.AcceptFrom = []netip.Prefix{netip.MustParsePrefix("192.0.2.0/24")}
		port.Listen.AllowFrom = u.AcceptFrom
	}
	if c.protocol != "" {
		port.Listen.Protocol = c.protocol
	}
	if c.tls {
		port.Listen.TLS = &config.ServerTLS{Secret: "tls"}
	}
	port.Listen.Users, port.Listen.HostKey = "ssh", "ssh"
	s := snapshot(port, u, echoService("9999"), map[config.SecretName]config.Secret{
		"tls": certificate(t, "pool"),
		"ssh": {"ann" + config.SuffixPassword: []byte("secret"), config.KeySSHPrivateKey: peertest.NewKey(t).Private},
	})
	s.XOT.TLSPort, s.XOT.TLSSecret, s.XOT.TrustedProxies = tlsPort, "tls", proxies
	return start(t, s)
}

// hangUp ends a connection, and returns all that the worker sent until it had
// done with it.
func hangUp(t *testing.T, conn net.Conn) string {
	t.Helper()
	_ = conn.SetDeadline(time.Now().Add(patience))
	_ = conn.(interface{ CloseWrite() error }).CloseWrite()
	rest, err := io.ReadAll(conn)
	if err != nil {
		t.Fatal(err)
	}
	return string(rest)
}

func resetNow(conn net.Conn) {
	_ = conn.(*net.TCPConn).SetLinger(0)
	_ = conn.Close()
}

// expectOnlyOneRejected sends what is no check, which must be all that shows.
func (p *pool) expectOnlyOneRejected(port uint16) {
	p.tb.Helper()
	_, _ = io.WriteString(p.dial(port), strings.Repeat("junk", 100))
	p.expectLog("connection rejected")
	p.Stop()
	rejected, calls, log := p.metric("padpool_rejected_total"), p.metric("padpool_calls_total"), p.logged()
	if rejected != 1 || calls != 0 || strings.Count(log, `"WARN"`) != 1 {
		p.tb.Errorf("%v were rejected, and there were %v calls", rejected, calls)
	}
}

func TestProxysHealthCheckIsNotACaller(t *testing.T) {
	t.Parallel()
	for name, c := range checkedPorts {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p := c.start(t, loopback)
			resetNow(p.dial(c.port))
			hangUp(t, p.dial(c.port))
			for _, header := range checkHeaders {
				open := func() net.Conn {
					conn := p.dial(c.port)
					_, _ = io.WriteString(conn, header(netip.MustParseAddrPort(conn.LocalAddr().String()), netip.MustParseAddrPort(p.address(c.port))))
					return conn
				}
				resetNow(open())
				// A check may go on to want a TLS handshake, or SSH's greeting.
				conn := open()
				if c.tls {
					secure := tls.Client(conn, &tls.Config{InsecureSkipVerify: true})
					if err := secure.HandshakeContext(t.Context()); err != nil {
						t.Fatal(err)
					}
					conn = secure
				}
				if got := hangUp(t, conn); strings.Contains(got, "PAD") || strings.HasPrefix(got, "SSH-2.0-") != (c.protocol == line.SSH) {
					t.Errorf("a check was sent %q", got)
				}
			}
			p.expectOnlyOneRejected(c.port)
		})
	}
}

func TestBareProbeIsNotACaller(t *testing.T) {
	t.Parallel()
	probe := func(t *testing.T, p *pool, port uint16) {
		resetNow(p.dial(port))
		hangUp(t, p.dial(port))
		p.expectOnlyOneRejected(port)
	}
	for name, c := range checkedPorts {
		// A plain terminal need send nothing, so it cannot be told from a probe.
		if c.tls || c.protocol != line.Raw && c.protocol != line.Telnet {
			t.Run(name, func(t *testing.T) { probe(t, c.start(t, nil), c.port) })
		}
	}
	t.Run("hop", func(t *testing.T) {
		p, _, _ := workers(t, snapshot())
		probe(t, p, 8444)
	})
}

func TestBrokenOffHandshakeIsNotAProbe(t *testing.T) {
	t.Parallel()
	for start, proxies := range map[string][]netip.Prefix{"PROXY TCP4": loopback, "\x16\x03": nil} {
		p := checkedPorts["Raw over TLS"].start(t, proxies)
		conn := p.dial(doorPort)
		_, _ = io.WriteString(conn, start)
		hangUp(t, conn)
		p.expectMetric(1, "padpool_rejected_total", "handshake")
	}
}
