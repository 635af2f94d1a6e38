package line

import (
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/padpool/padpool/pad/internal/test/peertest"
)

// onFakeClock runs a subtest in which waits take no time.
func onFakeClock(t *testing.T, name string, f func(t *testing.T)) {
	t.Helper()
	t.Run(name, func(t *testing.T) { synctest.Test(t, f) })
}

// after lets time pass, and checks that exactly want has arrived by then.
func after(t *testing.T, d time.Duration, term *peertest.Terminal, want string) {
	t.Helper()
	time.Sleep(d)
	synctest.Wait()
	if got := term.Unread(); got != want {
		t.Fatalf("got %q, want %q", got, want)
	}
	term.Expect(want)
}

func acceptPipe(t *testing.T, protocol Protocol) (conn Conn, far net.Conn) {
	t.Helper()
	near, far := net.Pipe()
	conn, err := newServer(t, ServerConfig{Protocol: protocol}).Accept(t.Context(), near)
	must(t, err)
	t.Cleanup(conn.Abort)
	return conn, far
}

func TestTelnet(t *testing.T) {
	onFakeClock(t, "terminal", func(t *testing.T) {
		conn, far := acceptPipe(t, Telnet)
		pad, client := watch(t, conn), peertest.NewTerminal(t, far)
		client.ExpectNext(terminalOpening)
		for _, segment := range []string{"\xff", "\xfe", "\x00", "STAT\r", "\x00", "A\xff\xffB\xff\xf3", "\xff\xfb\x1f"} {
			client.Send(segment)
		}
		after(t, 0, pad, "STAT\rA\xffB<break>")
		pad.Send("A\xffB")
		conn.Break()
		pad.Send("C")
		after(t, 0, client, "\xff\xfe\x1fA\xff\xffB\xff\xf3C")
		if conn.HangUp() {
			t.Error("Telnet has no DTR to drop")
		}
	})
	onFakeClock(t, "application", func(t *testing.T) {
		conn, host := dialMock(t, Remote{Protocol: Telnet, Application: true})
		pad := watch(t, conn)
		host.Send("Password:\xff\xfb\x01\r\n\xff\xfc\x01")
		after(t, 0, pad, "Password:<echo on>\r\n<echo off>")
		after(t, 0, host, "\xff\xfd\x03\xff\xfd\x01\xff\xfe\x01")
	})
	onFakeClock(t, "endless subnegotiation", func(t *testing.T) {
		conn, far := acceptPipe(t, Telnet)
		go func() { _, _ = io.WriteString(far, "kept\xff\xfa"+strings.Repeat("x", 1<<20)) }()
		watch(t, conn).ExpectNext("kept<ProtocolError>")
	})
	onFakeClock(t, "asks and never reads", func(t *testing.T) {
		conn, far := acceptPipe(t, Telnet)
		go func() { _, _ = io.WriteString(far, strings.Repeat("\xff\xf6", 1<<20)) }()
		watch(t, conn).ExpectNext("<ProtocolError>")
		if n := conn.Backlog(); n > 2*maxUnreadReplies {
			t.Errorf("%d bytes are queued", n)
		}
	})
	onFakeClock(t, "asks and reads", func(t *testing.T) {
		conn, far := acceptPipe(t, Telnet)
		pad, client := watch(t, conn), peertest.NewTerminal(t, far)
		for range 100 {
			client.Send(strings.Repeat("\xff\xf6", 200))
			synctest.Wait()
		}
		client.Send("alive")
		pad.ExpectNext("alive")
	})
}

func TestRawPassesTelnetAndHints(t *testing.T) {
	for text, hint := range map[string]bool{"\xff\xfb\x1f": true, "\xff\xff\xfb": false, "a\xff\xfb": false} {
		synctest.Test(t, func(t *testing.T) {
			conn, far := acceptPipe(t, Raw)
			pad, client := watch(t, conn), peertest.NewTerminal(t, far)
			client.Send(text[:1])
			client.Send(text[1:])
			conn.Break()
			after(t, 0, pad, text)
			after(t, 0, client, "")
			if conn.Status().TelnetGreeting != hint {
				t.Errorf("%q: the hint is not %v", text, hint)
			}
		})
	}
}

func comPort(message string) string { return "\xff\xfa\x2c" + message + "\xff\xf0" }

// dialComPort returns a line at 9600 bit/s whose server has agreed to RFC 2217.
func dialComPort(t *testing.T) (conn Conn, pad, server *peertest.Terminal) {
	t.Helper()
	conn, server = dialMock(t, Remote{Protocol: RFC2217, Serial: Serial{Speed: 9600}})
	pad = watch(t, conn)
	server.Send("\xff\xfd\x2c")
	after(t, 0, server, comPortOpening+comPort("\x01\x00\x00\x25\x80")+comPort("\x05\x08")+comPort("\x0a\x1e"))
	return conn, pad, server
}

// slowServer takes output at 9600 bit/s.
type slowServer struct{ net.Conn }

func (s slowServer) Read(p []byte) (int, error) {
	time.Sleep(100 * time.Millisecond)
	return s.Conn.Read(p[:min(len(p), 96)])
}

func TestRFC2217(t *testing.T) {
	onFakeClock(t, "settings", func(t *testing.T) {
		conn, pad, server := dialComPort(t)
		pad.Send("not held up")
		after(t, 0, server, "not held up")
		for _, step := range []struct{ reply, want string }{
			{"", ""},
			{"", "speed 9600 is not confirmed"},
			{comPort("\x65\x00\x00\x12\xc0"), "speed is 4800, not 9600"},
			{comPort("\x65\x00\x00\x25\x80"), ""},
		} {
			server.Send(step.reply + "\xff\xfd\x2c")
			after(t, confirmLimit/2, server, "")
			if got := conn.Status().Unconfirmed; got != step.want {
				t.Errorf("got %q, want %q", got, step.want)
			}
		}
	})
	onFakeClock(t, "signature", func(t *testing.T) {
		_, _, server := dialComPort(t)
		server.Send(comPort("\x64ser2net"))
		after(t, 0, server, "")
		server.Send(comPort("\x64") + comPort("\x64"))
		after(t, 0, server, comPort("\x00padpool"))
	})
	onFakeClock(t, "notifications", func(t *testing.T) {
		conn, pad, server := dialComPort(t)
		server.Send(comPort("\x6b\x00") + "a" + comPort("\x6a\x1c") + comPort("\x69") + "b" + comPort("\x6b\x88") + "c" + comPort("\x6b\x08"))
		server.Send(comPort("\x6a\x0e") + comPort("\x6a\x0c") + comPort("\x6a\x08"))
		after(t, 0, pad, "a<break>bc<carrier lost>")
		if got, want := conn.Status().Errors, (Errors{Framing: 3, Parity: 2, Overrun: 1}); got != want {
			t.Errorf("got %+v, want %+v", got, want)
		}
	})
	onFakeClock(t, "signals wait for the port, and hold what follows", func(t *testing.T) {
		conn, pad, server := dialComPort(t)
		second := strings.Repeat("x", 800)
		pad.Send(second)
		conn.Break()
		pad.Send("bye")
		conn.HangUp()
		pad.Send("hello")
		var drained atomic.Bool
		conn.OnDrain(func() { drained.Store(true) })

		after(t, time.Second-1, server, second)
		after(t, 1, server, comPort("\x05\x05"))
		after(t, breakLength, server, comPort("\x05\x06")+"bye")
		after(t, 4*time.Millisecond, server, comPort("\x05\x09"))
		if conn.Backlog() == 0 || drained.Load() {
			t.Error("held output is not counted")
		}
		conn.Close()
		after(t, 0, server, comPort("\x05\x08")+"hello")
		if !drained.Load() {
			t.Error("OnDrain was not called")
		}
	})
	onFakeClock(t, "closed with a signal behind slow output", func(t *testing.T) {
		near, far := net.Pipe()
		conn, server := newRFC2217(near, nil, Remote{}), slowServer{far}
		watch(t, conn)
		_, err := io.WriteString(far, "\xff\xfd\x2c")
		must(t, err)
		synctest.Wait()
		text := strings.Repeat("x", 100000)
		conn.Write([]byte(text))
		conn.HangUp()
		go conn.Close()
		if got, _ := io.ReadAll(server); !strings.HasSuffix(string(got), text+comPort("\x05\x09")+comPort("\x05\x08")) {
			t.Errorf("got only %d bytes", len(got))
		}
	})
	onFakeClock(t, "suspend and resume", func(t *testing.T) {
		conn, pad, server := dialComPort(t)
		server.Send(strings.Repeat(comPort("\x6c"), 1000))
		synctest.Wait()
		pad.Send("later")
		after(t, time.Hour, server, "")
		if n := conn.Backlog(); n != len("later") {
			t.Errorf("the backlog is %d", n)
		}
		server.Send(comPort("\x6d"))
		after(t, 0, server, "later")

		server.Send(comPort("\x6c"))
		synctest.Wait()
		pad.Send("never")
		conn.Close()
		if rest := server.ExpectEnd(); rest != "" {
			t.Errorf("sent %q while suspended", rest)
		}
	})
	onFakeClock(t, "suspended while the PAD is not reading", func(t *testing.T) {
		conn, server := dialMock(t, Remote{Protocol: RFC2217})
		server.ExpectNext(comPortOpening)
		go server.Send(comPort("\x6c") + "x")
		in, err := conn.Read()
		must(t, err)
		conn.Write(in.Data)
		after(t, deafLimit-1, server, "")
		after(t, deafLimit+1, server, "x")
	})
	onFakeClock(t, "refused", func(t *testing.T) {
		conn, server := dialMock(t, Remote{Protocol: RFC2217, Serial: Serial{Speed: 9600}})
		watch(t, conn)
		server.Send("\xff\xfe\x2c")
		conn.Break()
		after(t, confirmLimit, server, comPortOpening+"\xff\xf3")
		if conn.HangUp() || !strings.Contains(conn.Status().Unconfirmed, "not agreed") {
			t.Errorf("the refusal went unnoticed: %+v", conn.Status())
		}
	})
}
