package line

import (
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/crypto/ssh"

	"github.com/padpool/padpool/pad/internal/stream"
	"github.com/padpool/padpool/pad/internal/test/peertest"
)

// path joins two ends by a network that holds what near sends, passes it on at
// so many bytes a second, or at once for zero, and drops the rest when near
// closes.
func path(t *testing.T, rate *atomic.Int64) (near, far net.Conn) {
	t.Helper()
	near, in := net.Pipe()
	out, far := net.Pipe()
	queue, gone := make(chan []byte, 1<<16), make(chan struct{})
	go func() {
		_, _ = io.Copy(in, out)
		_ = in.Close()
	}()
	go func() {
		defer close(gone)
		for {
			p := make([]byte, 512)
			n, err := in.Read(p)
			if err != nil {
				return
			}
			queue <- p[:n]
		}
	}()
	go func() {
		defer out.Close()
		for {
			select {
			case <-gone:
				return
			case p := <-queue:
				if r := rate.Load(); r > 0 {
					select {
					case <-gone:
						return
					case <-time.After(time.Duration(len(p)) * time.Second / time.Duration(r)):
					}
				}
				_, _ = out.Write(p)
			}
		}
	}()
	t.Cleanup(func() { _ = far.Close() })
	return near, far
}

// sshPort returns a line to a console server, and the server's end. The server
// heeds no request but that for a shell, and the path is as fast as rate says.
func sshPort(t *testing.T, remote Remote, rate *atomic.Int64) (Conn, ssh.Channel, <-chan *ssh.Request) {
	t.Helper()
	key := peertest.NewKey(t)
	remote.Protocol, remote.SSH = SSH, SSHOptions{User: "a", HostKeys: []string{key.Public}}
	near, far := path(t, rate)
	dial := begin(t, func() (Conn, error) { return remote.open(t.Context(), near, Credentials{}) })

	config := &ssh.ServerConfig{NoClientAuth: true}
	config.AddHostKey(signerOf(t, key))
	_, channels, _, err := ssh.NewServerConn(far, config)
	must(t, err)
	channel, requests, err := (<-channels).Accept()
	must(t, err)
	for request := range requests {
		must(t, request.Reply(true, nil))
		if request.Type == "shell" {
			break
		}
	}
	conn := dial.up(t)
	watch(t, conn)
	return conn, channel, requests
}

// closeAfter writes text and closes the line, and reports how long that took.
func closeAfter(conn Conn, text string) <-chan time.Duration {
	took, start := make(chan time.Duration, 1), time.Now()
	conn.Write([]byte(text))
	go func() {
		conn.Close()
		took <- time.Since(start)
	}()
	return took
}

func TestSSHCloseLosesNothing(t *testing.T) {
	// A console server that hangs up its serial port as soon as the channel closes.
	for name, test := range map[string]struct{ speed, size int }{
		"a screenful":          {9600, 2000},
		"three minutes' worth": {1200, 20000},
	} {
		onFakeClock(t, name, func(t *testing.T) {
			conn, channel, requests := sshPort(t, Remote{Serial: Serial{Speed: uint32(test.speed)}}, new(atomic.Int64))
			took := closeAfter(conn, strings.Repeat("x", test.size))
			defer func() { <-took }()
			for sent := 0; sent < test.size; {
				n, _ := channel.Read(make([]byte, test.speed/100))
				select {
				case <-requests:
					t.Fatalf("closed after %d bytes of %d", sent, test.size)
				case <-time.After(100 * time.Millisecond):
					sent += n
				}
			}
		})
	}
	onFakeClock(t, "more than the window, taken slowly", func(t *testing.T) {
		const size = 2<<20 + 64<<10
		conn, channel, _ := sshPort(t, Remote{Serial: Serial{Speed: 2400}}, new(atomic.Int64))
		took, sent := closeAfter(conn, strings.Repeat("x", size)), 0
		for buf := make([]byte, 2400); ; time.Sleep(10 * time.Second) {
			n, err := channel.Read(buf)
			if sent += n; err != nil {
				break
			}
		}
		if <-took; sent != size {
			t.Errorf("got %d bytes of %d", sent, size)
		}
	})
	onFakeClock(t, "a peer that is slow to reach our close", func(t *testing.T) {
		var rate atomic.Int64
		conn, channel, _ := sshPort(t, Remote{Application: true}, &rate)
		rate.Store(960)
		text := strings.Repeat("x", 100000)
		took := closeAfter(conn, text)
		got, _ := io.ReadAll(channel)
		if <-took; string(got) != text {
			t.Errorf("got %d bytes of %d", len(got), len(text))
		}
	})
}

func TestSSHCloseIsBounded(t *testing.T) {
	const maxWait = 5 * time.Minute
	for name, test := range map[string]struct {
		remote     Remote
		rate, size int
		want       time.Duration
	}{
		"a quiet port":               {},
		"a prompt application":       {remote: Remote{Application: true}, size: 1 << 20},
		"a port faster than it says": {size: 1 << 20, want: maxWait},
		"a peer that never answers":  {rate: 1, size: 800, want: 2*time.Second + stream.StallLimit},
		"a window that never opens":  {size: 3 << 20, want: 2 * (maxWait + stream.StallLimit)},
	} {
		onFakeClock(t, name, func(t *testing.T) {
			var rate atomic.Int64
			conn, _, _ := sshPort(t, test.remote, &rate)
			rate.Store(int64(test.rate))
			if took := <-closeAfter(conn, strings.Repeat("x", test.size)); took > test.want {
				t.Errorf("took %v, want at most %v", took, test.want)
			}
		})
	}
}
