package worker_test

import (
	"context"
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/net/dns/dnsmessage"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/route"
)

// nameServer is on loopback, and gets every query of the process. So a test
// that has one cannot be parallel.
type nameServer struct {
	socket net.PacketConn
	// host is in a domain that no other test has used, since lines share a cache.
	host string

	mu      sync.Mutex
	addr    netip.Addr // of host, which does not exist while this is zero
	lose    int        // so many queries for it
	queries int
	clients []net.Conn
}

var (
	currentNameServer atomic.Pointer[nameServer]
	domains           atomic.Int64
)

func init() {
	net.DefaultResolver.PreferGo = true
	net.DefaultResolver.Dial = func(context.Context, string, string) (net.Conn, error) {
		s := currentNameServer.Load()
		if s == nil {
			return nil, errors.New("the test has no name server")
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		conn, err := net.Dial("udp", s.socket.LocalAddr().String())
		if err == nil {
			s.clients = append(s.clients, conn)
		}
		return conn, err
	}
}

func newNameServer(t *testing.T) *nameServer {
	socket, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	s := &nameServer{socket: socket, host: fmt.Sprintf("1234.zone%d.test.", domains.Add(1)), addr: netip.MustParseAddr("127.0.0.1")}
	currentNameServer.Store(s)
	go s.serve()
	t.Cleanup(func() {
		currentNameServer.Store(nil)
		s.set(func() {
			_ = socket.Close()
			for _, conn := range s.clients {
				_ = conn.Close()
			}
		})
	})
	return s
}

func (s *nameServer) set(change func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	change()
}

func (s *nameServer) serve() {
	for query := make([]byte, 1500); ; {
		n, from, err := s.socket.ReadFrom(query)
		if err != nil {
			return
		}
		var m dnsmessage.Message
		if m.Unpack(query[:n]) == nil && s.answer(&m) {
			reply, _ := m.Pack()
			_, _ = s.socket.WriteTo(reply, from)
		}
	}
}

// answer turns a query into its reply, unless it is to be lost.
func (s *nameServer) answer(m *dnsmessage.Message) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	m.Response, m.RecursionAvailable = true, true
	switch q := m.Questions[0]; {
	case q.Name.String() != s.host || !s.addr.IsValid():
		m.RCode = dnsmessage.RCodeNameError
	case q.Type == dnsmessage.TypeA:
		s.queries++
		m.Answers = []dnsmessage.Resource{{Header: dnsmessage.ResourceHeader{Name: q.Name, Class: q.Class}, Body: &dnsmessage.AResource{A: s.addr.As4()}}}
		return s.queries > s.lose
	}
	return true
}

func (s *nameServer) dialTo(to *server) *config.Dial {
	d := to.dial()
	d.Remote.Host = s.host
	return d
}

func (s *nameServer) uplinkTo(to *server) config.Uplink {
	u := uplink("core", to.address())
	u.Endpoints[0].Host = s.host
	return u
}

// byName has each way for a call to 1234 to reach a server by name, and the way
// for that server to take it.
var byName = map[string]func(*nameServer, *server) (part any, answer func(*server) net.Conn){
	"endpoint": func(s *nameServer, to *server) (any, func(*server) net.Conn) { return s.uplinkTo(to), answerXOT },
	"template": func(s *nameServer, to *server) (any, func(*server) net.Conn) {
		u := uplink("core")
		u.Routes = []route.Route{{}}
		u.DNS = &config.DNS{Template: strings.Replace(s.host, "1234", "{address}", 1), Port: to.dial().Remote.Port}
		return u, answerXOT
	},
	"application": func(s *nameServer, to *server) (any, func(*server) net.Conn) {
		return config.Service{Meta: config.Meta{Name: "app"}, Address: "1234", Connect: s.dialTo(to)}, (*server).accept
	},
}

func answerXOT(s *server) net.Conn { return s.answer() }

func (p *pool) callThrough(to *server, answer func(*server) net.Conn) {
	p.tb.Helper()
	term := p.terminal()
	term.Send("1234\r")
	far := answer(to)
	term.Expect("COM")
	_ = far.Close()
	term.Expect("CLR")
	term.Close()
}

func TestLostQueriesFailNoCall(t *testing.T) {
	for name, way := range byName {
		t.Run(name, func(t *testing.T) {
			names, host := newNameServer(t), newServer(t)
			part, answer := way(names, host)
			p := start(t, snapshot(door(), part))
			names.set(func() { names.lose = 1 })
			p.callThrough(host, answer)
			names.set(func() { names.lose = 1 << 20 })
			p.callThrough(host, answer)
		})
	}
}

func TestCallsFollowAMovedHost(t *testing.T) {
	for name, way := range byName {
		t.Run(name, func(t *testing.T) {
			names, host := newNameServer(t), newServer(t)
			part, answer := way(names, host)
			p := start(t, snapshot(door(), part))
			p.callThrough(host, answer)

			moved := netip.MustParseAddr("127.0.0.2")
			l, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(netip.AddrPortFrom(moved, host.dial().Remote.Port)))
			if err != nil {
				t.Skipf("no second loopback address: %v", err)
			}
			defer l.Close()
			_ = host.Close()
			names.set(func() { names.addr = moved })
			p.callThrough(&server{t, l}, answer)
		})
	}
}

func TestLineIsRedialledWithoutDNS(t *testing.T) {
	names, ts := newNameServer(t), newServer(t)
	names.set(func() { names.addr = netip.Addr{} })
	till := connectPort("till", "1", ts)
	till.Connect.Dial = *names.dialTo(ts)
	p := start(t, snapshot(till))
	p.expectLine("till/0", "unresolved", func(l config.LineReport) bool { return l.Reason == string(line.NameNotResolved) })

	names.set(func() { names.addr = netip.MustParseAddr("127.0.0.1") })
	first := ts.terminal()
	names.set(func() { names.lose = 1 << 20 })
	first.Close()
	ts.terminal()
}

func TestProbesGoOnWithoutDNS(t *testing.T) {
	names, host := newNameServer(t), newServer(t)
	u := names.uplinkTo(host)
	u.ProbeInterval = 100 * time.Millisecond
	p := start(t, snapshot(u))
	p.expectLog("endpoint up")
	var asked int
	names.set(func() { names.lose, asked = 1<<20, names.queries })
	peertest.Eventually(t, "the address to go stale, and two lost queries", func() (lost bool) {
		_ = host.accept().Close()
		names.set(func() { lost = names.queries >= asked+2 })
		return lost
	})
	if strings.Contains(p.logged(), "endpoint down") {
		t.Error("the endpoint was taken out of service")
	}
}

func TestTLSVerifiesTheNameAndNotTheAddress(t *testing.T) {
	for want, valid := range map[string]bool{"endpoint up": true, "failed to verify certificate": false} {
		t.Run(want, func(t *testing.T) {
			names, host := newNameServer(t), newServer(t)
			template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
			if valid {
				template.IPAddresses, template.DNSNames = nil, []string{strings.TrimSuffix(names.host, ".")}
			}
			public, private, _ := ed25519.GenerateKey(nil)
			der, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
			if err != nil {
				t.Fatal(err)
			}
			u := names.uplinkTo(host)
			u.ProbeInterval, u.TLS = time.Hour, &config.ClientTLS{Secret: "ca"}
			p := start(t, snapshot(u, map[config.SecretName]config.Secret{
				"ca": {config.KeyAuthority: pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})},
			}))
			cert := tls.Certificate{Certificate: [][]byte{der}, PrivateKey: private}
			_ = tls.Server(host.accept(), &tls.Config{Certificates: []tls.Certificate{cert}}).HandshakeContext(t.Context())
			p.expectLog(want)
		})
	}
}
