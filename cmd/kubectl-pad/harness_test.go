package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/padpool/padpool/cmd/internal/control"
	"github.com/padpool/padpool/controllers/manifest"
	padworker "github.com/padpool/padpool/pad/worker"
)

// patience is long, because it matters only when something has already failed.
const patience = time.Minute

func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func writeFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "input")
	must(0, os.WriteFile(path, []byte(text), 0o600))(t)
	return path
}

// screen collects output from another goroutine.
type screen struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (s *screen) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *screen) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

// await waits for a pattern to match what look returns, and returns its last group.
func await(t *testing.T, look func() string, pattern string) string {
	t.Helper()
	re := regexp.MustCompile(pattern)
	for deadline := time.Now().Add(patience); ; time.Sleep(5 * time.Millisecond) {
		text := look()
		if m := re.FindStringSubmatch(text); m != nil {
			return m[len(m)-1]
		} else if time.Now().After(deadline) {
			t.Fatalf("no %q in %q", pattern, text)
		}
	}
}

func expect(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(text) {
			t.Errorf("no %s in:\n%s", pattern, text)
		}
	}
}

// process is a run of the plugin.
type process struct {
	out, err  screen
	interrupt func()
	wait      func() (status int)
}

func start(t *testing.T, stdin io.Reader, args ...string) *process {
	ctx, cancel := context.WithTimeout(t.Context(), 2*patience)
	status := make(chan int, 1)
	p := &process{interrupt: cancel, wait: sync.OnceValue(func() int { return <-status })}
	cmd := newCommand()
	cmd.SetIn(stdin)
	cmd.SetOut(&p.out)
	cmd.SetErr(&p.err)
	go func() { status <- execute(ctx, cmd, args) }()
	t.Cleanup(func() { p.wait() })
	return p
}

// run returns standard output and then standard error.
func run(t *testing.T, wantStatus int, args ...string) string {
	t.Helper()
	p := start(t, strings.NewReader(""), args...)
	if status := p.wait(); status != wantStatus {
		t.Fatalf("%q: status %d, want %d:\n%s%s", args, status, wantStatus, &p.out, &p.err)
	}
	return p.out.String() + p.err.String()
}

// padd is a real worker behind the real handler.
type padd struct {
	flag   string
	worker *padworker.Worker
	server *httptest.Server
	// ports maps a manifest's TCP ports to those that the kernel gave.
	ports sync.Map
}

func newPadd(t *testing.T, manifests string) *padd {
	t.Helper()
	p := &padd{}
	p.worker = padworker.New(padworker.Options{Log: slog.New(slog.DiscardHandler), Listen: func(port uint16) (net.Listener, error) {
		l, err := net.Listen("tcp", "127.0.0.1:0")
		if err == nil {
			p.ports.Store(int(port), l.Addr())
		}
		return l, err
	}})
	t.Cleanup(p.worker.Stop)
	p.worker.Apply(must(manifest.Load([]string{writeFile(t, manifests)}, ""))(t))
	p.server = httptest.NewServer(control.Handler(p.worker))
	t.Cleanup(p.server.Close)
	p.flag = "--padd=" + p.server.Listener.Addr().String()
	return p
}

func (p *padd) port(t *testing.T, port int) string {
	t.Helper()
	return await(t, func() string { addr, _ := p.ports.Load(port); return fmt.Sprint(addr) }, `:(\d+)$`)
}

// terminal is a connection to one of a worker's listen ports.
type terminal struct {
	net.Conn
	screen screen
}

func (p *padd) dial(t *testing.T, port int) *terminal {
	t.Helper()
	term := &terminal{Conn: must(net.Dial("tcp", "127.0.0.1:"+p.port(t, port)))(t)}
	t.Cleanup(func() { _ = term.Close() })
	go func() { _, _ = io.Copy(&term.screen, term) }()
	return term
}

func (term *terminal) exchange(t *testing.T, keys, pattern string) {
	t.Helper()
	before := len(term.screen.String())
	must(io.WriteString(term, keys))(t)
	await(t, func() string { return term.screen.String()[before:] }, pattern)
}

// listen serves each connection to a new loopback port, which it returns.
func listen(t *testing.T, serve func(net.Conn)) int {
	t.Helper()
	l := must(net.Listen("tcp", "127.0.0.1:0"))(t)
	t.Cleanup(func() { _ = l.Close() })
	go func() {
		for conn, err := l.Accept(); err == nil; conn, err = l.Accept() {
			go func() {
				defer conn.Close()
				serve(conn)
			}()
		}
	}()
	return l.Addr().(*net.TCPAddr).Port
}

// refusingPort returns a port that is bound, so no one else's, but not listening.
func refusingPort(t *testing.T) int {
	t.Helper()
	conn := must(net.Dial("tcp", fmt.Sprint("127.0.0.1:", listen(t, ignore))))(t)
	t.Cleanup(func() { _ = conn.Close() })
	return conn.LocalAddr().(*net.TCPAddr).Port
}

func ignore(conn net.Conn) { _, _ = io.Copy(io.Discard, conn) }

func resource(kind, name, spec string, args ...any) string {
	return fmt.Sprintf("---\napiVersion: padpool.io/v1alpha1\nkind: %s\nmetadata: {name: %s}\nspec: {%s}\n", kind, name, fmt.Sprintf(spec, args...))
}

const (
	doorPort = 2323
	xotPort  = 1998
)

var centre = resource("PADPool", "centre", "") +
	resource("X25Uplink", "in", "poolName: centre, acceptFrom: [127.0.0.0/8]") +
	resource("X25Service", "echo", `poolName: centre, address: "2001", echo: {}`)

// newBranch returns a pool with a listen port, and a route to an echo service in another.
func newBranch(t *testing.T, more string) *padd {
	t.Helper()
	return newPadd(t, resource("PADPool", "branch", `abbreviations: {bank: "92001"}`)+
		resource("PADProfile", "lines", `parameters: {"3": 2}`)+
		resource("PADPort", "door", `poolName: branch, profileName: lines, address: "1000", banner: HELLO,
  called: [{action: Deny, prefix: "97"}, {action: Allow}], listen: {protocol: Raw, port: %d}`, doorPort)+
		resource("X25Service", "echo", `poolName: branch, address: "1001", echo: {}`)+
		resource("X25Uplink", "centre", `poolName: branch, packetSize: 256, windowSize: 3, endpoints: [{host: 127.0.0.1, port: %s}],
  routes: [{prefix: "9", rewriteCalled: {match: "^9", replace: ""}}, {prefix: "96", action: Deny}]`, newPadd(t, centre).port(t, xotPort))+more)
}

// newCall returns a terminal in a call to the other pool's echo service.
func (p *padd) newCall(t *testing.T, selection string) *terminal {
	t.Helper()
	term := p.dial(t, doorPort)
	await(t, term.screen.String, "HELLO")
	term.exchange(t, selection+"\r", "\nCOM")
	return term
}
