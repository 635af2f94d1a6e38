package stream_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"net"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"github.com/padpool/padpool/pad/internal/stream"
	"github.com/padpool/padpool/pad/internal/tcpwatch"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// wrapped hides the socket, as TLS does.
type wrapped struct{ *net.TCPConn }

func pair(t *testing.T) (near, peer *net.TCPConn) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	check(t, err)
	defer listener.Close()
	near, err = net.DialTCP("tcp", nil, listener.Addr().(*net.TCPAddr))
	check(t, err)
	peer, err = listener.AcceptTCP()
	check(t, err)
	t.Cleanup(func() { _ = peer.Close() })
	check(t, near.SetWriteBuffer(128<<10))
	check(t, peer.SetDeadline(time.Now().Add(2*time.Minute)))
	return near, peer
}

// overTCP runs a test on the socket's fast path and on the portable one.
func overTCP(t *testing.T, test func(t *testing.T, c *stream.Conn, peer *net.TCPConn)) {
	for _, path := range []string{"socket", "wrapped"} {
		t.Run(path, func(t *testing.T) {
			near, peer := pair(t)
			var rwc io.ReadWriteCloser = near
			if path == "wrapped" {
				rwc = wrapped{near}
			}
			c := stream.New(rwc, tcpwatch.Watch(near, tcpwatch.Standard))
			defer c.Abort()
			test(t, c, peer)
		})
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// plenty is more than the kernel takes for a peer that is not reading.
func plenty() []byte {
	p := make([]byte, 4<<20)
	_, _ = rand.NewChaCha8([32]byte{}).Read(p)
	return p
}

func readAll(c *stream.Conn) (all []byte, err error) {
	for {
		p, err := c.Next()
		if err != nil {
			return all, err
		}
		all = append(all, p...)
	}
}

func TestNextReturnsEverythingAndThenTheEnd(t *testing.T) {
	overTCP(t, func(t *testing.T, c *stream.Conn, peer *net.TCPConn) {
		want := plenty()
		go func() {
			_, _ = peer.Write(want)
			_ = peer.CloseWrite()
		}()
		if got, err := readAll(c); !errors.Is(err, io.EOF) || !bytes.Equal(got, want) {
			t.Errorf("read %d of %d bytes, then %v", len(got), len(want), err)
		}
	})
}

func TestBacklogDrainsInOrder(t *testing.T) {
	overTCP(t, func(t *testing.T, c *stream.Conn, peer *net.TCPConn) {
		drained := make(chan struct{}, 1)
		c.OnDrain(func() {
			if c.Backlog() == 0 { // which also shows that no lock is held
				select {
				case drained <- struct{}{}:
				default:
				}
			}
		})
		want, piece := plenty(), make([]byte, 4096)
		for source := bytes.NewReader(want); source.Len() > 0; {
			_, _ = source.Read(piece)
			c.Send(piece)
		}
		if c.Backlog() == 0 {
			t.Fatal("no backlog")
		}
		select {
		case <-drained: // from before the kernel's buffers filled
		default:
		}
		got := make([]byte, len(want))
		if _, err := io.ReadFull(peer, got); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("the bytes differ; %v", err)
		}
		<-drained
	})
}

// A plain close would answer the unread input with a reset, and the kernel
// would drop the output it still held.
func TestCloseLosesNothingToUnreadInput(t *testing.T) {
	overTCP(t, func(t *testing.T, c *stream.Conn, peer *net.TCPConn) {
		_, err := peer.Write([]byte("never read"))
		check(t, err)
		want, closed := plenty(), make(chan struct{})
		c.Send(want)
		go func() {
			defer close(closed)
			c.Close()
		}()
		if got, err := io.ReadAll(peer); err != nil || !bytes.Equal(got, want) {
			t.Errorf("read %d of %d bytes, then %v", len(got), len(want), err)
		}
		peer.Close()
		<-closed
	})
}

func TestAbortReleasesReaderAndWriter(t *testing.T) {
	overTCP(t, func(t *testing.T, c *stream.Conn, _ *net.TCPConn) {
		c.Send(plenty())
		go c.Abort()
		if _, err := c.Next(); !errors.Is(err, net.ErrClosed) {
			t.Errorf("Next returned %v", err)
		}
		c.Close()
		if c.Send([]byte("late")); c.Backlog() != 0 {
			t.Errorf("the backlog is %d", c.Backlog())
		}
	})
}

func TestResetByThePeerIsAnError(t *testing.T) {
	overTCP(t, func(t *testing.T, c *stream.Conn, peer *net.TCPConn) {
		check(t, peer.SetLinger(0))
		peer.Close()
		if _, err := c.Next(); err == nil || errors.Is(err, io.EOF) {
			t.Errorf("Next returned %v", err)
		}
		c.Send(plenty())
		if c.Close(); c.Backlog() != 0 {
			t.Errorf("the backlog is %d", c.Backlog())
		}
	})
}

// halfCloser is a pipe whose peer ignores a half close.
type halfCloser struct{ net.Conn }

func (halfCloser) CloseWrite() error { return nil }

func TestCloseGivesUpOnASilentPeer(t *testing.T) {
	for want, output := range map[time.Duration]string{30 * time.Second: "never taken", 2 * time.Second: ""} {
		synctest.Test(t, func(t *testing.T) {
			near, _ := net.Pipe()
			c, began := stream.New(halfCloser{near}, nil), time.Now()
			c.Send([]byte(output))
			if c.Close(); time.Since(began) != want {
				t.Errorf("with output %q Close took %v", output, time.Since(began))
			}
		})
	}
}

func TestCloseWaitsForAPeerThatKeepsReading(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, peer := net.Pipe()
		c, want := stream.New(near, nil), plenty()[:1<<20]
		c.Send(want)
		go c.Close()
		var got []byte
		for piece := make([]byte, 4096); ; time.Sleep(time.Second) {
			n, err := peer.Read(piece)
			if got = append(got, piece[:n]...); err != nil {
				break
			}
		}
		if !bytes.Equal(got, want) {
			t.Errorf("read %d of %d bytes", len(got), len(want))
		}
	})
}
