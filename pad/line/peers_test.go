//go:build peers

package line

import (
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/padpool/padpool/pad/internal/test/peertest"
)

var ser2netModes = map[Protocol]peertest.Mode{Raw: peertest.RawMode, Telnet: peertest.TelnetMode, RFC2217: peertest.RFC2217Mode}

// dialSer2net returns once ser2net has opened the device and finished negotiating.
func dialSer2net(t *testing.T, device *peertest.Ser2net, remote Remote) (Conn, *peertest.Terminal) {
	t.Helper()
	remote.Port = device.Port
	conn := dial(t, remote, Credentials{}).up(t)
	pad := watch(t, conn)
	pad.Send("ping")
	device.ExpectNext("ping")
	device.Send("pong")
	pad.ExpectNext("pong")
	return conn, pad
}

func TestSer2netPassesEveryByte(t *testing.T) {
	for protocol, mode := range ser2netModes {
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			device := peertest.NewSer2net(t, mode)
			_, pad := dialSer2net(t, device, Remote{Protocol: protocol})
			text := strings.Repeat(peertest.AllBytes()+"\r\x00\r\n\r\r\xff\xff", 64)
			pad.Send(text)
			device.ExpectNext(text)
			device.Send(text)
			pad.ExpectNext(text)

			device.Stop()
			pad.ExpectEnd()
		})
	}
}

func TestSer2netBusyPort(t *testing.T) {
	for protocol, mode := range ser2netModes {
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			device := peertest.NewSer2net(t, mode)
			dialSer2net(t, device, Remote{Protocol: protocol})
			// On a loaded machine ser2net may now and then miss the wait.
			var second *attempt
			peertest.Eventually(t, "a refusal", func() bool {
				second = dial(t, Remote{Protocol: protocol, Port: device.Port}, Credentials{})
				<-second.done
				return second.err != nil
			})
			second.fails(t, Busy, "port already in use")
		})
	}
}

func TestSer2netAppliesSettings(t *testing.T) {
	t.Parallel()
	device := peertest.NewSer2net(t, peertest.RFC2217Mode)
	serial := Serial{Speed: 2400, DataBits: 8, Parity: ParityNone, StopBits: 2, FlowControl: FlowHardware}
	conn, pad := dialSer2net(t, device, Remote{Protocol: RFC2217, Serial: serial})
	peertest.Eventually(t, "the settings", func() bool {
		const want = unix.B2400 | unix.CSTOPB | unix.CRTSCTS
		return device.Termios().Cflag&(unix.CBAUD|unix.CSTOPB|unix.CRTSCTS) == want
	})
	telnet, _ := conn.(*telnetConn)
	peertest.Eventually(t, "their confirmation", func() bool {
		telnet.mu.Lock()
		defer telnet.mu.Unlock()
		return telnet.port.client.Unconfirmed() == ""
	})

	// A pseudo-terminal has no break or DTR, but neither may harm the data.
	pad.Send("a")
	conn.Break()
	pad.Send("b")
	if !conn.HangUp() {
		t.Error("HangUp is not supported")
	}
	pad.Send("c")
	device.ExpectNext("abc")
	device.Send("d")
	pad.ExpectNext("d")
}

func TestSer2netWithoutRFC2217(t *testing.T) {
	t.Parallel()
	device := peertest.NewSer2net(t, peertest.TelnetMode)
	conn, _ := dialSer2net(t, device, Remote{Protocol: RFC2217, Serial: Serial{Speed: 2400}})
	peertest.Eventually(t, "the status to say so", func() bool {
		return strings.Contains(conn.Status().Unconfirmed, "not agreed to RFC 2217")
	})
}

func TestTelnetClient(t *testing.T) {
	t.Parallel()
	accept, port := serve(t, ServerConfig{Protocol: Telnet})
	client := peertest.Telnet(t, port)
	conn := accept.up(t)
	pad := watch(t, conn)
	pad.Send("*")
	client.ExpectNext("*")

	client.Send("a\rb")
	pad.ExpectNext("a\rb")
	pad.Send("no local echo")
	client.ExpectNext("no local echo")

	client.Command("send brk")
	pad.ExpectNext("<break>")
	client.Command("send ayt")
	client.Expect("[yes]")
	client.Command("send synch")
	client.Send("c")
	pad.ExpectNext("c")

	pad.Send("goodbye")
	conn.Close()
	client.Expect("goodbye")
	client.Expect("Connection closed")
}

func TestOpenSSHClient(t *testing.T) {
	hostKey, identity := peertest.NewKey(t), peertest.NewKey(t)
	config := ServerConfig{Protocol: SSH, HostKey: hostKey.Private, Users: map[string]User{
		"teller": {Password: secret, AuthorizedKeys: []byte(identity.Public)},
	}}
	for name, identity := range map[string]*peertest.Key{"key": &identity, "password": nil} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			accept, port := serve(t, config)
			client := peertest.SSH(t, port, hostKey.Public, "teller", identity)
			if identity == nil {
				client.Expect("password: ")
				client.Send(secret + "\r")
			}
			conn := accept.up(t)
			pad := watch(t, conn)
			pad.Send("*")
			client.Expect("*")

			client.Send("a\r")
			pad.ExpectNext("a\r")
			client.Send("~B")
			pad.ExpectNext("<break>")

			pad.Send("goodbye")
			conn.Close()
			client.Expect("goodbye")
			if code := client.ExitCode(); code != 0 {
				t.Errorf("ssh ended with code %d: %q", code, client.Unread())
			}
		})
	}
	t.Run("command", func(t *testing.T) {
		t.Parallel()
		accept, port := serve(t, config)
		peertest.SSH(t, port, hostKey.Public, "teller", &identity, "true").Expect("exec request failed")
		accept.fails(t, ProtocolError, "did not ask for a shell")
	})
}

func sshdRemote(server *peertest.SSHD) (Remote, Credentials) {
	return Remote{
		Protocol: SSH, Port: server.Port,
		SSH:    SSHOptions{User: server.User, HostKeys: []string{server.HostKey}},
		Login:  []LoginStep{{Expect: "ready\n"}},
		Serial: Serial{Speed: 1000000}, // a pseudo-terminal, so Close need not wait
	}, Credentials{PrivateKey: server.Identity.Private}
}

func TestOpenSSHServer(t *testing.T) {
	t.Parallel()
	server := peertest.NewSSHD(t, "echo ready; exec cat")
	remote, credentials := sshdRemote(server)
	conn := dial(t, remote, credentials).up(t)
	pad := watch(t, conn)
	text := strings.Repeat(peertest.AllBytes(), 64)
	pad.Send(text)
	pad.ExpectNext(text)

	conn.Break()
	peertest.Eventually(t, "sshd to get the break", func() bool { return strings.Contains(server.Log(), "req break") })
	conn.Close()

	dial(t, remote, Credentials{PrivateKey: peertest.NewKey(t).Private}).fails(t, AuthenticationFailed, "SSH login")
	remote.SSH.HostKeys = []string{peertest.NewKey(t).Public}
	dial(t, remote, credentials).fails(t, HostKeyMismatch, "ssh-ed25519 host key SHA256:")
}

func TestOpenSSHServerWithOldAlgorithms(t *testing.T) {
	t.Parallel()
	server := peertest.NewSSHD(t, "echo ready; exec cat", "KexAlgorithms diffie-hellman-group1-sha1", "Ciphers aes128-cbc")
	remote, credentials := sshdRemote(server)
	dial(t, remote, credentials).fails(t, NoCommonAlgorithm, "diffie-hellman-group1-sha1")

	remote.SSH.LegacyAlgorithms = []string{"diffie-hellman-group1-sha1", "aes128-cbc"}
	pad := watch(t, dial(t, remote, credentials).up(t))
	pad.Send("hello")
	pad.ExpectNext("hello")
}
