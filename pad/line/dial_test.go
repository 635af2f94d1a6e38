package line

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"net"
	"net/http/httptest"
	"strings"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"github.com/padpool/padpool/pad/internal/test/peertest"
)

func TestBusyPort(t *testing.T) {
	for name, test := range map[string]struct {
		says  string
		delay time.Duration
		want  string
	}{
		"busy":               {"busy\r\n", 0, `"busy"`},
		"silent":             {"", busyWait - 1, "closed the connection at once"},
		"slow after notice":  {"\xff\xfb\x03Port already in use\r\n", noticeWait - 1, `"port already in use"`},
		"text is not quoted": {secret, 0, "closed the connection at once"},
	} {
		onFakeClock(t, name, func(t *testing.T) {
			dial, far := dialPipe(t, Remote{Protocol: Telnet}, Credentials{})
			server := peertest.NewTerminal(t, far)
			server.Send(test.says)
			time.Sleep(test.delay)
			server.Close()
			dial.fails(t, Busy, test.want)
		})
	}
}

func TestInputDuringTheWaitIsKept(t *testing.T) {
	for name, test := range map[string]struct{ says, want string }{
		"text and a break":   {"12\xff\xf334\r\x00", "12<break>34\r"},
		"sounds like busy":   {"busy", "busy"},
		"a flood":            {strings.Repeat("x", 1<<20), strings.Repeat("x", 1<<20)},
		"a flood of breaks":  {strings.Repeat("\xff\xf3", 1000), strings.Repeat("<break>", 1000)},
		"stale carrier loss": {"a" + comPort("\x6b\x08") + "b", "ab"},
	} {
		onFakeClock(t, name, func(t *testing.T) {
			dial, far := dialPipe(t, Remote{Protocol: RFC2217}, Credentials{})
			server := peertest.NewTerminal(t, far)
			go func() { _, _ = io.WriteString(far, test.says) }()
			conn := dial.up(t)
			const oneRead = 128 << 10
			if g, _ := conn.(*greeting); len(g.text()) > maxNotice+oneRead || len(g.held) > 2*maxEvents {
				t.Errorf("holds %d bytes in %d pieces", len(g.text()), len(g.held))
			}
			pad := watch(t, conn)
			after(t, time.Hour, pad, test.want)
			server.Send("more")
			pad.ExpectNext("more")
		})
	}
}

func TestApplicationIsNotWaitedFor(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		conn, host := dialMock(t, Remote{Protocol: Raw, Application: true})
		if waited := time.Since(start); waited != 0 {
			t.Errorf("waited %v", waited)
		}
		pad := watch(t, conn)
		host.Send("busy")
		host.Close()
		if got := pad.ExpectEnd(); got != "busy" {
			t.Errorf("got %q", got)
		}
	})
}

func TestLogin(t *testing.T) {
	login := func(t *testing.T) (*attempt, *peertest.Terminal) {
		t.Helper()
		dial, far := dialPipe(t, Remote{Protocol: Raw, Login: []LoginStep{
			{Send: "\r"}, {"login: ", "$(username)\r"}, {"Password: ", "$(password)\r"}, {Expect: "Welcome"}, {Expect: "\r\n"},
		}}, Credentials{Username: "$(password)", Password: secret})
		server := peertest.NewTerminal(t, far)
		server.ExpectNext("\r")
		server.Send(strings.Repeat("banner ", 10000) + "log")
		server.Send("in: ")
		server.ExpectNext("$(password)\r")
		server.Send("Password: ")
		server.ExpectNext(secret + "\r")
		return dial, server
	}
	onFakeClock(t, "accepted", func(t *testing.T) {
		dial, server := login(t)
		server.Send("\r\nWelcome to port 1\r\ninput")
		after(t, time.Hour, watch(t, dial.up(t)), "input")
	})
	onFakeClock(t, "asked again", func(t *testing.T) {
		dial, server := login(t)
		server.Send(secret + " is incorrect\r\nlogin: ")
		dial.fails(t, LoginFailed, `step 4: "Welcome" did not arrive`)
		server.ExpectEnd()
	})
	onFakeClock(t, "thrown out", func(t *testing.T) {
		dial, server := login(t)
		server.Close()
		dial.fails(t, LoginFailed, "closed the connection")
	})
	onFakeClock(t, "busy after all", func(t *testing.T) {
		dial, server := login(t)
		server.Send("This connection is in use")
		server.Close()
		dial.fails(t, Busy, `"in use"`)
	})
	onFakeClock(t, "echo outlasts it", func(t *testing.T) {
		dial, far := dialPipe(t, Remote{Protocol: Telnet, Application: true, Login: []LoginStep{{Expect: "a"}, {Expect: "b"}}}, Credentials{})
		peertest.NewTerminal(t, far).Send("\xff\xfb\x01\xff\xf3abc")
		after(t, 0, watch(t, dial.up(t)), "<echo on>c")
	})
}

func TestStalledHandshake(t *testing.T) {
	key := peertest.NewKey(t)
	serverTLS, clientTLS := tlsConfigs(t)
	for name, config := range map[string]ServerConfig{
		"TLS": {Protocol: Raw, TLS: serverTLS},
		"SSH": {Protocol: SSH, HostKey: key.Private, Users: map[string]User{"a": {Password: secret}}},
	} {
		onFakeClock(t, "accepting "+name, func(t *testing.T) {
			near, far := net.Pipe()
			client := peertest.NewTerminal(t, far)
			_, err := newServer(t, config).Accept(t.Context(), near)
			wantFailure(t, err, Timeout, name)
			client.ExpectEnd()
		})
		onFakeClock(t, "dialling "+name, func(t *testing.T) {
			remote := Remote{Protocol: config.Protocol, Host: "127.0.0.1", SSH: SSHOptions{User: "a", HostKeys: []string{key.Public}}}
			dial, _ := dialPipe(t, remote, Credentials{TLS: clientTLS})
			dial.fails(t, Timeout, name)
		})
		onFakeClock(t, "cancelling "+name, func(t *testing.T) {
			ctx, cancel := context.WithCancel(t.Context())
			time.AfterFunc(time.Second, cancel)
			near, _ := net.Pipe()
			start := time.Now()
			if _, err := newServer(t, config).Accept(ctx, near); !errors.Is(err, context.Canceled) || time.Since(start) != time.Second {
				t.Errorf("after %v: %v", time.Since(start), err)
			}
		})
	}
}

// tlsConfigs borrows the certificate that package httptest has for 127.0.0.1.
func tlsConfigs(t *testing.T) (server, client *tls.Config) {
	t.Helper()
	s := httptest.NewTLSServer(nil)
	s.Close()
	roots := x509.NewCertPool()
	roots.AddCert(s.Certificate())
	return &tls.Config{Certificates: s.TLS.Certificates}, &tls.Config{RootCAs: roots}
}

func TestTLS(t *testing.T) {
	serverTLS, clientTLS := tlsConfigs(t)
	for _, protocol := range []Protocol{Raw, Telnet, RFC2217} {
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			accept, port := serve(t, ServerConfig{Protocol: Raw, TLS: serverTLS})
			pad := watch(t, dial(t, Remote{Protocol: protocol, Port: port}, Credentials{TLS: clientTLS}).up(t))
			server := watch(t, accept.up(t))
			pad.Send("hello")
			server.ExpectNext(map[Protocol]string{Telnet: portOpening, RFC2217: comPortOpening}[protocol] + "hello")
			server.Send("there")
			pad.ExpectNext("there")
		})
	}
	t.Run("wrong name", func(t *testing.T) {
		accept, port := serve(t, ServerConfig{Protocol: Telnet, TLS: serverTLS})
		config := &tls.Config{RootCAs: clientTLS.RootCAs, ServerName: "other.invalid"}
		dial(t, Remote{Protocol: Telnet, Port: port}, Credentials{TLS: config}).fails(t, TLSFailed, "other.invalid")
		accept.fails(t, TLSFailed, "")
	})
	// In TLS 1.3 a client learns of this only after its handshake.
	onFakeClock(t, "no client certificate", func(t *testing.T) {
		dial, far := dialPipe(t, Remote{Protocol: Raw, Host: "127.0.0.1"}, Credentials{TLS: &tls.Config{
			RootCAs: clientTLS.RootCAs, Time: func() time.Time { return serverTLS.Certificates[0].Leaf.NotBefore },
		}})
		go func() {
			_ = tls.Server(far, &tls.Config{Certificates: serverTLS.Certificates, ClientAuth: tls.RequireAnyClientCert}).HandshakeContext(t.Context())
		}()
		dial.fails(t, TLSFailed, "certificate required")
	})
}

func TestRefused(t *testing.T) {
	// The local end of a connection is a port that is ours, and not listening.
	_, port := listen(t)
	local, _ := connect(t, port).LocalAddr().(*net.TCPAddr)
	dial(t, Remote{Protocol: Raw, Port: local.AddrPort().Port()}, Credentials{}).fails(t, Refused, local.String())
}

func TestErrorsOmitTheLocalPort(t *testing.T) {
	source, peer := &net.TCPAddr{Port: 54321}, &net.TCPAddr{Port: 4001}
	for reason, err := range map[Reason]error{
		Unreachable:     &net.OpError{Op: "read", Source: source, Addr: peer, Err: syscall.EHOSTUNREACH},
		Timeout:         &net.OpError{Op: "read", Source: source, Addr: peer, Err: syscall.ETIMEDOUT},
		NameNotResolved: &net.OpError{Op: "dial", Err: &net.DNSError{Name: "ts1", Err: "read udp :54321: i/o timeout", IsTimeout: true}},
	} {
		if err = steady(err); ReasonOf(err) != reason || strings.Contains(err.Error(), "54321") {
			t.Errorf("got %s: %v; want %s", ReasonOf(err), err, reason)
		}
	}
}

func TestValidation(t *testing.T) {
	key := peertest.NewKey(t)
	pinned := SSHOptions{User: "a", HostKeys: []string{key.Public}}
	for want, test := range map[string]struct {
		Remote
		Credentials
	}{
		`protocol "raw"`:       {Remote: Remote{Protocol: "raw"}},
		"dataBits is 9":        {Remote: Remote{Protocol: RFC2217, Serial: Serial{DataBits: 9}}},
		`parity "E"`:           {Remote: Remote{Protocol: RFC2217, Serial: Serial{Parity: "E"}}},
		"stopBits is 3":        {Remote: Remote{Protocol: RFC2217, Serial: Serial{StopBits: 3}}},
		`flowControl "DSR"`:    {Remote: Remote{Protocol: RFC2217, Serial: Serial{FlowControl: "DSR"}}},
		"1 sends the password": {Remote: Remote{Protocol: Raw, Login: []LoginStep{{Send: "$(password)"}}}},
		"1 sends the username": {Remote: Remote{Protocol: Raw, Login: []LoginStep{{Send: "$(username)"}}}},
		"ssh-keyscan":          {Remote: Remote{Protocol: SSH}},
		"host key 2":           {Remote: Remote{Protocol: SSH, SSH: SSHOptions{HostKeys: []string{key.Public, "SHA256:c2hvcnQ"}}}},
		"3des-cbc":             {Remote: Remote{Protocol: SSH, SSH: SSHOptions{HostKeys: pinned.HostKeys, LegacyAlgorithms: []string{"rot13"}}}},
		"a user name":          {Remote: Remote{Protocol: SSH, SSH: SSHOptions{HostKeys: pinned.HostKeys}}},
		"not a private key":    {Remote{Protocol: SSH, SSH: pinned}, Credentials{PrivateKey: []byte(secret)}},
		"over TLS":             {Remote{Protocol: SSH, SSH: pinned}, Credentials{TLS: &tls.Config{}}},
	} {
		_, test.Port = listen(t)
		dial(t, test.Remote, test.Credentials).fails(t, InvalidSettings, want)
	}

	users := func(keys string) map[string]User { return map[string]User{"a": {AuthorizedKeys: []byte(keys)}} }
	for want, config := range map[string]ServerConfig{
		`protocol "RFC2217"`:         {Protocol: RFC2217},
		"over TLS":                   {Protocol: SSH, TLS: &tls.Config{}},
		"needs a user":               {Protocol: SSH, HostKey: key.Private, Users: users("# none\n")},
		"host key is not":            {Protocol: SSH, HostKey: []byte(key.Public), Users: users(key.Public)},
		"line 2 is not a public key": {Protocol: SSH, HostKey: key.Private, Users: users(key.Public + "\r\n" + secret)},
		"line 1 has options":         {Protocol: SSH, HostKey: key.Private, Users: users(`from="192.0.2.1" ` + key.Public)},
	} {
		_, err := NewServer(config)
		wantFailure(t, err, InvalidSettings, want)
	}
}

func TestHangingUpLosesNothing(t *testing.T) {
	text := strings.Repeat("0123456789abcde\xff", 1<<18)
	for protocol, wire := range map[Protocol]string{Raw: text, Telnet: strings.ReplaceAll(text, "\xff", "\xff\xff")} {
		t.Run(string(protocol)+" in", func(t *testing.T) {
			accept, port := serve(t, ServerConfig{Protocol: protocol})
			socket := connect(t, port)
			pad := watch(t, accept.up(t))
			peertest.NewTerminal(t, socket).Send(wire)
			must(t, socket.CloseWrite())
			if got := pad.ExpectEnd(); got != text {
				t.Errorf("got %d bytes of %d", len(got), len(text))
			}
		})
		t.Run(string(protocol)+" out", func(t *testing.T) {
			accept, port := serve(t, ServerConfig{Protocol: protocol})
			socket := connect(t, port)
			conn := accept.up(t)
			conn.Write([]byte(text))
			client := peertest.NewTerminal(t, socket)
			client.Send("never read")
			go conn.Close()
			if got := client.ExpectEnd(); strings.TrimPrefix(got, terminalOpening) != wire {
				t.Errorf("got %d bytes of %d", len(got), len(wire))
			}
		})
	}
}
