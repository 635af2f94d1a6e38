package line

import (
	"net"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/padpool/padpool/pad/internal/stream"
	"github.com/padpool/padpool/pad/internal/tcpwatch"
	"github.com/padpool/padpool/pad/internal/test/peertest"
)

var twoSeconds = net.KeepAliveConfig{Enable: true, Idle: time.Second, Interval: time.Second, Count: 1}

// impatient returns a line that gives a silent peer two seconds, and that peer.
func impatient(t *testing.T) (Conn, *net.TCPConn) {
	t.Helper()
	listener, port := listen(t)
	near := connect(t, port)
	far, err := listener.AcceptTCP()
	must(t, err)
	t.Cleanup(func() { _ = far.Close() })
	return newRaw(near, tcpwatch.Watch(near, twoSeconds), stream.Peer{}), far
}

// vanish has the kernel drop all that comes for conn.
func vanish(t *testing.T, conn *net.TCPConn) {
	t.Helper()
	tcpwatch.Control(conn, func(fd uintptr) {
		must(t, unix.SetsockoptInt(int(fd), unix.IPPROTO_IP, unix.IP_MINTTL, 255)) // unlike a filter, this needs no privilege
	})
}

func TestVanishedPeerIsFound(t *testing.T) {
	t.Parallel()
	for name, output := range map[string]string{"idle": "", "with output outstanding": "anyone there?"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			conn, far := impatient(t)
			vanish(t, far)
			conn.Write([]byte(output))
			watch(t, conn).ExpectNext("<Timeout>")
		})
	}
}

func TestVanishedPeerIsFoundWithoutReading(t *testing.T) {
	t.Parallel()
	conn, far := impatient(t)
	defer conn.Abort()
	_, err := far.Write([]byte("never read"))
	must(t, err)
	vanish(t, far)
	peertest.Eventually(t, "the line to count as broken", func() bool { return conn.(stream.Owner).Stream().State() == tcpwatch.Broken })
}

func TestStoppedPeerIsKept(t *testing.T) {
	t.Parallel()
	conn, far := impatient(t)
	pad := watch(t, conn)
	text := strings.Repeat("x", 16<<20)
	pad.Send(text)
	time.Sleep(4 * time.Second) // twice what a silent peer gets
	must(t, far.CloseWrite())
	if got := pad.ExpectEnd(); got != "" {
		t.Fatalf("the line ended with %q", got)
	}
	go conn.Close()
	if got := peertest.NewTerminal(t, far).ExpectEnd(); got != text {
		t.Errorf("got %d bytes of %d", len(got), len(text))
	}
}

func TestProgressShowsInTCP(t *testing.T) {
	_, port := listen(t)
	near := connect(t, port)
	link := prepare(near, Raw)
	before, _ := link.Sample()
	_, err := near.Write([]byte("hello"))
	must(t, err)
	peertest.Eventually(t, "the count to rise", func() bool {
		now, _ := link.Sample()
		return now.Acknowledged == before.Acknowledged+5 && now.Outstanding == 0
	})
}

func TestSynchKeepsTheStreamWhole(t *testing.T) {
	// Clients differ in which of the two bytes they make urgent.
	for urgent, rest := range map[string]string{"a\xff": "\xf2b", "a\xff\xf2": "b"} {
		accept, port := serve(t, ServerConfig{Protocol: Telnet})
		client := connect(t, port)
		pad := watch(t, accept.up(t))
		tcpwatch.Control(client, func(fd uintptr) { must(t, unix.Send(int(fd), []byte(urgent), unix.MSG_OOB)) })
		peertest.NewTerminal(t, client).Send(rest)
		pad.ExpectNext("ab")
	}
}

// Output that a server has suspended is sent anyway if no one listens for its RESUME.
func TestParkedCountsAsListening(t *testing.T) {
	_, port := listen(t)
	conn := newRFC2217(connect(t, port), nil, Remote{})
	defer conn.Abort()
	conn.Serve(func() error {
		_, err := conn.Read()
		return err
	}, func(error) {})
	if conn.port.turn.Load()%2 == 0 {
		t.Error("the line counts as deaf")
	}
}

// Keepalive is suspended by any unacknowledged packet, not only by data.
func TestVanishedSSHPeerIsFoundAfterABreak(t *testing.T) {
	t.Parallel()
	key := peertest.NewKey(t)
	listener, port := listen(t)
	near := connect(t, port)
	far, err := listener.AcceptTCP()
	must(t, err)
	config := ServerConfig{Protocol: SSH, HostKey: key.Private, Users: map[string]User{"a": {Password: secret}}}
	server := newServer(t, config)
	accept := begin(t, func() (Conn, error) { return server.Accept(t.Context(), far) })
	remote := Remote{SSH: SSHOptions{HostKeys: []string{key.Public}}}
	conn, err := remote.openSSH(near, tcpwatch.Watch(near, twoSeconds), Credentials{Username: "a", Password: secret})
	must(t, err)
	accept.up(t)
	pad := watch(t, conn)

	time.Sleep(3 * twoSeconds.Interval / 2) // for the watch on the handshake to lapse
	vanish(t, far)
	conn.Break()
	pad.ExpectNext("<Timeout>")
}
