package worker_test

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/binary"
	"encoding/hex"
	"encoding/pem"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/netip"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.uber.org/goleak"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/line"
	"github.com/padpool/padpool/pad/route"
	"github.com/padpool/padpool/pad/worker"
	"github.com/padpool/padpool/pad/x25"
	"github.com/padpool/padpool/pad/x3"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	patience = time.Minute
	// The snapshots name these TCP ports; the kernel picks the real ones.
	doorPort = 23
	xotPort  = 1998
	tlsPort  = 1999

	callPacket   = "10 01 0B 44 12 34 56 78 06 42 07 07 43 02 02 01 00 00 00" // to 1234 from 5678
	acceptPacket = "10 01 0F 00 06 42 07 07 43 02 02"
	clearPacket  = "10 01 13 00 00"
	clearConfirm = "10 01 17"
)

var loopback = []netip.Prefix{netip.MustParsePrefix("127.0.0.0/8")}

// pool is a running worker.
type pool struct {
	*worker.Worker
	tb       testing.TB
	registry *prometheus.Registry
	panics   float64 // that the test causes

	mu    sync.Mutex
	ports map[uint16]string
	log   bytes.Buffer
}

func start(tb testing.TB, snapshot *config.Snapshot, options ...func(*worker.Options)) *pool {
	tb.Helper()
	p := &pool{tb: tb, registry: prometheus.NewRegistry(), ports: map[uint16]string{}}
	opts := worker.Options{Listen: p.listen, Log: slog.New(slog.NewJSONHandler(p, nil)), Metrics: p.registry}
	for _, option := range options {
		option(&opts)
	}
	p.Worker = worker.New(opts)
	p.run(snapshot)
	return p
}

func (p *pool) run(snapshot *config.Snapshot) {
	tb := p.tb
	tb.Cleanup(func() {
		p.Stop()
		if n := p.metric("padpool_panics_total") + p.metric("padpool_calls_active"); n != p.panics {
			tb.Errorf("a stopped worker has %v panics or active calls", n)
		}
		if tb.Failed() {
			tb.Log(p.logged())
		}
	})
	p.Apply(snapshot)
}

func (p *pool) listen(port uint16) (net.Listener, error) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	return p.opened(port, l), nil
}

func (p *pool) opened(port uint16, l net.Listener) net.Listener {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.ports[port] = l.Addr().String()
	return l
}

func (p *pool) address(port uint16) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.ports[port]
}

func (p *pool) Write(b []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.log.Write(b)
}

func (p *pool) logged() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.log.String()
}

func (p *pool) expectLog(text string) {
	p.tb.Helper()
	peertest.Eventually(p.tb, "a log line with "+text, func() bool { return strings.Contains(p.logged(), text) })
}

func (p *pool) metric(name string, values ...string) float64 {
	return peertest.Metric(p.tb, p.registry, name, values...)
}

func (p *pool) expectMetric(want float64, name string, values ...string) {
	p.tb.Helper()
	peertest.Eventually(p.tb, fmt.Sprint(name, values, " = ", want), func() bool { return p.metric(name, values...) == want })
}

func (p *pool) expectLine(id config.LineID, what string, ok func(config.LineReport) bool) {
	p.tb.Helper()
	peertest.Eventually(p.tb, fmt.Sprint("line ", id, " ", what), func() bool {
		for _, l := range p.Report().Lines {
			if l.ID == id {
				return ok(l)
			}
		}
		return false
	})
}

func lineUp(l config.LineReport) bool   { return l.Up }
func lineIdle(l config.LineReport) bool { return l.Up && !l.Busy }

func (p *pool) dial(port uint16) net.Conn {
	p.tb.Helper()
	conn, err := net.Dial("tcp", p.address(port))
	if err != nil {
		p.tb.Fatal(err)
	}
	p.tb.Cleanup(func() { _ = conn.Close() })
	return conn
}

// terminal connects to the listen port and waits for its banner.
func (p *pool) terminal() *peertest.Terminal {
	p.tb.Helper()
	term := peertest.NewTerminal(p.tb, p.dial(doorPort))
	term.Expect("PAD")
	return term
}

func (p *pool) caller() *peer { return &peer{p.tb, p.dial(xotPort)} }

func snapshot(parts ...any) *config.Snapshot {
	s := &config.Snapshot{Version: config.Version, Meta: config.Meta{Name: "test"}, DrainTimeout: time.Hour, XOT: config.XOT{Port: xotPort}}
	s.Profiles = []config.Profile{{Meta: config.Meta{Name: "transparent"}, Profile: x3.Transparent()}}
	for _, part := range parts {
		switch part := part.(type) {
		case config.Port:
			s.Ports = append(s.Ports, part)
		case config.Uplink:
			s.Uplinks = append(s.Uplinks, part)
		case config.Service:
			s.Services = append(s.Services, part)
		case config.Profile:
			s.Profiles = append(s.Profiles, part)
		case map[config.SecretName]config.Secret:
			s.Secrets = part
		default:
			panic(part)
		}
	}
	return s
}

// door is a Raw listen port with the address 5678.
func door() config.Port {
	return config.Port{
		Meta: config.Meta{Name: "door"}, Address: "5678", Terminal: config.Terminal{Banner: "PAD", Speed: 9600},
		Listen: &config.Listen{Protocol: line.Raw, Port: doorPort},
	}
}

func connectPort(name string, address x25.Address, to *server) config.Port {
	return config.Port{
		Meta: config.Meta{Name: name}, Address: address, Terminal: config.Terminal{Banner: "PAD", Speed: 9600},
		Connect: &config.Connect{Dial: *to.dial(), Count: 1},
	}
}

func echoService(address x25.Address) config.Service {
	return config.Service{Meta: config.Meta{Name: "echo"}, Address: address}
}

// uplink takes calls from loopback and, if it has endpoints, every call out.
func uplink(name string, addresses ...string) config.Uplink {
	u := config.Uplink{Meta: config.Meta{Name: name}, PacketSize: 128, WindowSize: 2, Modulo: 8, AcceptFrom: loopback}
	for _, a := range addresses {
		ap := netip.MustParseAddrPort(a)
		u.Endpoints, u.Routes = append(u.Endpoints, config.Endpoint{Host: ap.Addr().String(), Port: ap.Port()}), []route.Route{{}}
	}
	return u
}

// server stands in for a terminal server, an application or an XOT peer.
type server struct {
	tb testing.TB
	*net.TCPListener
}

func newServer(tb testing.TB) *server {
	tb.Helper()
	l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = l.Close() })
	return &server{tb, l}
}

// deadAddress refuses connections. It is one end of a connection, so nothing
// else can take the port meanwhile.
func deadAddress(tb testing.TB) string {
	tb.Helper()
	s := newServer(tb)
	conn, err := net.Dial("tcp", s.address())
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { _ = conn.Close() })
	return conn.LocalAddr().String()
}

func (s *server) address() string { return s.Addr().String() }

func (s *server) dial() *config.Dial { return dialTo(s.address()) }

func dialTo(address string) *config.Dial {
	return &config.Dial{Remote: line.Remote{Protocol: line.Raw, Host: "127.0.0.1", Port: netip.MustParseAddrPort(address).Port()}}
}

func (s *server) accept() net.Conn {
	s.tb.Helper()
	_ = s.SetDeadline(time.Now().Add(patience))
	conn, err := s.Accept()
	if err != nil {
		s.tb.Fatal(err)
	}
	s.tb.Cleanup(func() { _ = conn.Close() })
	return conn
}

func (s *server) stream() *peertest.Terminal { return peertest.NewTerminal(s.tb, s.accept()) }

func (s *server) terminal() *peertest.Terminal {
	s.tb.Helper()
	term := s.stream()
	term.Expect("PAD")
	return term
}

func (s *server) peer() *peer { return &peer{s.tb, s.accept()} }

// answer takes the next call, whatever it is to.
func (s *server) answer() *peer {
	s.tb.Helper()
	p := s.peer()
	p.read()
	p.send(acceptPacket)
	return p
}

// peer speaks XOT in hex, with none of the code under test.
type peer struct {
	tb testing.TB
	net.Conn
}

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func text(s string) string { return fmt.Sprintf(" % X", s) }

// send writes the packets in one write.
func (p *peer) send(packets ...string) {
	p.tb.Helper()
	var out []byte
	for _, s := range packets {
		out = append(binary.BigEndian.AppendUint32(out, uint32(len(unhex(s)))), unhex(s)...)
	}
	if _, err := p.Write(out); err != nil {
		p.tb.Fatal(err)
	}
}

// read returns the next packet that is not an RR.
func (p *peer) read() []byte {
	p.tb.Helper()
	_ = p.SetReadDeadline(time.Now().Add(patience))
	for {
		var size uint32
		if err := binary.Read(p, binary.BigEndian, &size); err != nil {
			p.tb.Fatalf("waiting for a packet: %v", err)
		}
		packet := make([]byte, size)
		if _, err := io.ReadFull(p, packet); err != nil {
			p.tb.Fatal(err)
		}
		if packet[2]&0x1F != 0x01 {
			return packet
		}
	}
}

func (p *peer) expect(want string) {
	p.tb.Helper()
	if got := p.read(); !bytes.Equal(got, unhex(want)) {
		p.tb.Fatalf("got packet % X\n        want %s", got, want)
	}
}

// expectClear confirms the clear too.
func (p *peer) expectClear(causeAndDiagnostic string) {
	p.tb.Helper()
	p.expect("10 01 13 " + causeAndDiagnostic)
	_, _ = p.Write(unhex("00 00 00 03" + clearConfirm))
}

func (p *peer) expectClosed() {
	p.tb.Helper()
	_ = p.SetReadDeadline(time.Now().Add(patience))
	if rest, err := io.ReadAll(p); len(rest) > 0 || err != nil && !strings.Contains(err.Error(), "reset") {
		p.tb.Fatalf("want the connection closed, got % X, %v", rest, err)
	}
	_ = p.Close()
}

// certificate returns a Secret with a self-signed key pair that is its own authority.
func certificate(tb testing.TB, name string) config.Secret {
	tb.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		tb.Fatal(err)
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		NotAfter: time.Now().Add(time.Hour), IsCA: true, BasicConstraintsValid: true,
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	if err != nil {
		tb.Fatal(err)
	}
	private, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		tb.Fatal(err)
	}
	cert := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der})
	return config.Secret{
		config.KeyCertificate: cert, config.KeyAuthority: cert,
		config.KeyPrivateKey: pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}),
	}
}
