//go:build peers

package worker_test

import (
	"net/netip"
	"strings"
	"sync"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/line"
)

func (p *pool) realPort(port uint16) uint16 { return netip.MustParseAddrPort(p.address(port)).Port() }

// converse has a person at a real client give commands, call the host and send
// a break.
func converse(t *testing.T, person *peertest.Program, host *server, sendBreak func()) {
	t.Helper()
	person.Expect("PAD")
	person.Send("SET 6:5,7:21\r")
	person.Expect("*")
	for range 2 {
		person.Send("STAT\r")
		if got := person.Expect("*"); strings.Join(strings.Fields(got), " ") != "STAT FREE" {
			t.Fatalf("want one echo, one reply and one prompt, got %q", got)
		}
	}

	person.Send("1234\r")
	peer := host.answer()
	person.Expect("COM")
	person.Send("hello\r")
	peer.expect("10 01 00" + text("hello\r"))
	person.Expect("hello")

	sendBreak()
	peer.expect("10 01 23 00")                                          // interrupt
	peer.expect("90 01 02 03 08 01")                                    // indication of break, with output discarded
	peer.send("10 01 27", "10 01 40"+text("lost"), "90 01 42 06 08 00") // set and read 8:0
	peer.expect("90 01 44 00 08 00")
	peer.send("10 01 64" + text("shown"))
	if got := person.Expect("shown"); strings.Contains(got, "lost") {
		t.Errorf("output was not discarded after the break: %q", got)
	}

	person.Close()
	peer.expectClear("00 00")
}

func TestTelnetClient(t *testing.T) {
	t.Parallel()
	host, port := newServer(t), door()
	port.Listen.Protocol = line.Telnet
	p := start(t, snapshot(port, uplink("core", host.address())))
	person := peertest.Telnet(t, p.realPort(doorPort))
	converse(t, person, host, func() { person.Command("send brk") })
}

func TestOpenSSHClient(t *testing.T) {
	t.Parallel()
	host, port, hostKey, identity := newServer(t), door(), peertest.NewKey(t), peertest.NewKey(t)
	port.Listen.Protocol, port.Listen.HostKey, port.Listen.Users = line.SSH, "host", "users"
	p := start(t, snapshot(port, uplink("core", host.address()), map[config.SecretName]config.Secret{
		"host":  {config.KeySSHPrivateKey: hostKey.Private},
		"users": {"teller" + config.SuffixAuthorizedKeys: []byte(identity.Public)},
	}))
	person := peertest.SSH(t, p.realPort(doorPort), hostKey.Public, "teller", &identity)
	converse(t, person, host, func() { person.Send("~B") })
}

func remotePort(remote line.Remote) config.Port {
	remote.Host = "127.0.0.1"
	port := door()
	port.Listen, port.Connect = nil, &config.Connect{Dial: config.Dial{Remote: remote}, Count: 1}
	return port
}

var ser2netModes = map[line.Protocol]peertest.Mode{
	line.Raw: peertest.RawMode, line.Telnet: peertest.TelnetMode, line.RFC2217: peertest.RFC2217Mode,
}

func TestSer2netLine(t *testing.T) {
	t.Parallel()
	for protocol, mode := range ser2netModes {
		t.Run(string(protocol), func(t *testing.T) {
			t.Parallel()
			device := peertest.NewSer2net(t, mode)
			port := remotePort(line.Remote{Protocol: protocol, Port: device.Port, Serial: line.Serial{Speed: 1200}})
			p := start(t, snapshot(port, echoService("9999")))
			device.Expect("PAD")
			if protocol == line.RFC2217 {
				peertest.Eventually(t, "the speed to change", func() bool { return device.Termios().Cflag&unix.CBAUD == unix.B1200 })
			}

			device.Send("SET 1:0,2:0,3:0,4:1,5:0,12:0\r9999\r")
			device.Expect("COM\r\n")
			data := peertest.AllBytes()
			device.Send(data)
			device.ExpectNext(data)

			device.Stop()
			p.expectLine("door/0", "refused", func(l config.LineReport) bool { return l.Reason == "Refused" })
			p.expectMetric(0, "padpool_calls_active")
			device.Start()
			device.Expect("PAD")
		})
	}
}

// Field case 22. ser2net drops what it holds when its connection ends.
func TestSer2netPrintsAWholeJob(t *testing.T) {
	t.Parallel()
	const speed = 19200
	var cases sync.WaitGroup // they only wait, so they need not take turns
	defer cases.Wait()
	for protocol, mode := range ser2netModes {
		for _, end := range []string{"hangUpOnClear", "an edit", "a drain"} {
			cases.Go(func() {
				t.Run(string(protocol)+" and "+end, func(t *testing.T) {
					device := peertest.NewSlowSer2net(t, mode, speed)
					port := remotePort(line.Remote{Protocol: protocol, Port: device.Port})
					port.Address, port.HangUpOnClear = "1234", end == "hangUpOnClear"
					port.Terminal = config.Terminal{Profile: "transparent", Speed: speed, LineSpeed: speed}
					p := start(t, snapshot(port, uplink("core")))
					p.expectLine("door/0", "up", lineUp)
					h, want := newHost(p.dial(xotPort), 128, 2, callRequest), job(30_000)
					peertest.Eventually(t, "the call", h.isConnected)
					h.sendAndClear(want)

					switch end {
					case "an edit":
						port = remotePort(line.Remote{Protocol: protocol, Port: device.Port, Login: []line.LoginStep{{}}})
						p.Apply(snapshot(port, uplink("core")))
					case "a drain":
						defer func(done <-chan struct{}) { <-done }(drain(t.Context(), p))
					}
					peertest.Eventually(t, "the job", func() bool {
						if h.isOver() { // input is what draws a reset from a closed socket
							device.Send("\x11")
						}
						return len(device.Unread()) >= len(want)
					})
					device.ExpectNext(string(want))
					if p.expectLog("call ended"); p.metric("padpool_dropped_bytes_total", "in") > 0 {
						t.Error("output was reported as dropped")
					}
					if protocol != line.RFC2217 || !port.HangUpOnClear {
						p.expectLog("closed by the PAD")
					}
				})
			})
		}
	}
}

func TestOpenSSHServerLine(t *testing.T) {
	t.Parallel()
	// The command stands in for a terminal: it makes a call and says a word.
	sshd, host := peertest.NewSSHD(t, `printf '1234\rhello\r'; exec cat >/dev/null`), newServer(t)
	port := remotePort(line.Remote{Protocol: line.SSH, Port: sshd.Port, SSH: line.SSHOptions{HostKeys: []string{sshd.HostKey}}})
	port.Connect.Credentials = "login"
	start(t, snapshot(port, uplink("core", host.address()), map[config.SecretName]config.Secret{
		"login": {config.KeyUsername: []byte(sshd.User), config.KeySSHPrivateKey: sshd.Identity.Private},
	}))
	peer := host.answer()
	peer.expect("10 01 00" + text("hello\r"))
	peer.send("90 01 20 03") // indication of break
	peertest.Eventually(t, "sshd to get the break", func() bool { return strings.Contains(sshd.Log(), "req break") })
	peer.send(clearPacket)
	peer.expect(clearConfirm)
}

// A pseudo-terminal has no modem signals, so here the test plays the server.
func TestModemSignals(t *testing.T) {
	t.Parallel()
	ts, host := newServer(t), newServer(t)
	port := connectPort("modem", "5678", ts)
	port.Connect.Remote.Protocol, port.Connect.Remote.Serial.Speed, port.HangUpOnClear = line.RFC2217, 9600, true
	p := start(t, snapshot(port, uplink("core", host.address())))
	modem := ts.terminal()
	modem.Send("\xff\xfd\x2c" + comPort("\x65\x00\x00\x12\xc0") + comPort("\x6b\x80") + comPort("\x6a\x04") + "SET 7:1\r1234\r")
	peer := host.answer()
	modem.Expect("COM")

	modem.Send(comPort("\x6a\x10"))
	peer.expect("10 01 23 01") // interrupt
	modem.Send(comPort("\x6b\x08"))
	peer.expectClear("00 00")
	modem.Expect(comPort("\x05\x09")) // DTR off
	modem.Expect(comPort("\x05\x08"))

	p.expectMetric(1, "padpool_line_errors_total", "parity")
	p.expectLine("modem/0", "up at another speed", func(l config.LineReport) bool {
		return l.Up && l.Unconfirmed == "speed is 4800, not 9600"
	})
}
