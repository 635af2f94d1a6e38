package line

import (
	"errors"
	"io"
	"net"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/padpool/padpool/pad/internal/test/peertest"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// What each kind of peer is sent first.
const (
	terminalOpening = "\xff\xfb\x01\xff\xfb\x03\xff\xfd\x03"
	portOpening     = "\xff\xfd\x03\xff\xfd\x00\xff\xfb\x03\xff\xfb\x00"
	comPortOpening  = portOpening + "\xff\xfb\x2c"
)

var eventNames = map[Event]string{Break: "<break>", CarrierLost: "<carrier lost>", PeerEchoOn: "<echo on>", PeerEchoOff: "<echo off>"}

// transcript gives a Conn's input as text, with events and a bad end in angle brackets.
type transcript struct {
	conn Conn
	*io.PipeReader
}

func (r *transcript) Write(p []byte) (int, error) {
	r.conn.Write(p)
	return len(p), nil
}

func (r *transcript) Close() error {
	r.conn.Abort()
	return r.PipeReader.Close()
}

// watch plays the PAD's part on a line.
func watch(t *testing.T, c Conn) *peertest.Terminal {
	t.Helper()
	r, w := io.Pipe()
	go c.Serve(func() error {
		in, err := c.Read()
		if text := string(in.Data) + eventNames[in.Event]; text != "" {
			_, _ = io.WriteString(w, text)
		}
		return err
	}, func(err error) {
		if !errors.Is(err, io.EOF) {
			_, _ = io.WriteString(w, "<"+string(ReasonOf(err))+">")
		}
		_ = w.Close()
	})
	return peertest.NewTerminal(t, &transcript{c, r})
}

// attempt is a Dial or an Accept that is under way.
type attempt struct {
	conn Conn
	err  error
	done chan struct{}
}

func begin(t *testing.T, f func() (Conn, error)) *attempt {
	t.Helper()
	a := &attempt{done: make(chan struct{})}
	go func() {
		defer close(a.done)
		a.conn, a.err = f()
	}()
	t.Cleanup(func() {
		if <-a.done; a.err == nil {
			a.conn.Abort()
		}
	})
	return a
}

func (a *attempt) up(t *testing.T) Conn {
	t.Helper()
	<-a.done
	must(t, a.err)
	return a.conn
}

func (a *attempt) fails(t *testing.T, reason Reason, text string) {
	t.Helper()
	<-a.done
	wantFailure(t, a.err, reason, text)
}

func wantFailure(t *testing.T, err error, reason Reason, text string) {
	t.Helper()
	if err == nil || ReasonOf(err) != reason || !strings.Contains(err.Error(), text) {
		t.Fatalf("got %s: %v; want %s with %q", ReasonOf(err), err, reason, text)
	}
	if strings.Contains(err.Error(), secret) {
		t.Errorf("the error holds a secret: %v", err)
	}
}

const secret = "hunter2"

// dialPipe is Dial over a pipe, which can run on a fake clock.
func dialPipe(t *testing.T, remote Remote, credentials Credentials) (*attempt, net.Conn) {
	t.Helper()
	near, far := net.Pipe()
	t.Cleanup(func() { _ = far.Close() })
	return begin(t, func() (Conn, error) {
		return establish(t.Context(), near, func() (Conn, error) { return remote.open(t.Context(), near, credentials) })
	}), far
}

// dialMock returns a line that is up, and its server.
func dialMock(t *testing.T, remote Remote) (Conn, *peertest.Terminal) {
	t.Helper()
	dial, far := dialPipe(t, remote, Credentials{})
	server := peertest.NewTerminal(t, far)
	return dial.up(t), server
}

func newServer(t *testing.T, config ServerConfig) *Server {
	t.Helper()
	server, err := NewServer(config)
	must(t, err)
	return server
}

// serve accepts one connection on loopback.
func serve(t *testing.T, config ServerConfig) (*attempt, uint16) {
	t.Helper()
	server := newServer(t, config)
	listener, port := listen(t)
	accept := begin(t, func() (Conn, error) {
		conn, err := listener.Accept()
		if err != nil {
			return nil, err
		}
		return server.Accept(t.Context(), conn)
	})
	t.Cleanup(func() { _ = listener.Close() })
	return accept, port
}

func listen(t *testing.T) (*net.TCPListener, uint16) {
	t.Helper()
	listener, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	addr, _ := listener.Addr().(*net.TCPAddr)
	return listener, addr.AddrPort().Port()
}

func connect(t *testing.T, port uint16) *net.TCPConn {
	t.Helper()
	conn, err := net.DialTCP("tcp4", nil, &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: int(port)})
	must(t, err)
	t.Cleanup(func() { _ = conn.Close() })
	return conn
}

func dial(t *testing.T, remote Remote, credentials Credentials) *attempt {
	t.Helper()
	remote.Host = "127.0.0.1"
	return begin(t, func() (Conn, error) { return Dial(t.Context(), remote, credentials) })
}

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}
