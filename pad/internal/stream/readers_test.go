package stream_test

import (
	"io"
	"net"
	"sync/atomic"
	"testing"
	"testing/synctest"

	"github.com/padpool/padpool/pad/internal/stream"
)

// lingering counts the reads under way. It can half close, so Close waits for its peer.
type lingering struct {
	net.Conn
	reads atomic.Int32
}

func (l *lingering) Read(p []byte) (int, error) {
	l.reads.Add(1)
	defer l.reads.Add(-1)
	return l.Conn.Read(p)
}

func (*lingering) CloseWrite() error { return nil }

func TestCloseIsNeverASecondReader(t *testing.T) {
	read := func(c *stream.Conn) { _, _ = c.Next() }
	for name, steps := range map[string][]func(*stream.Conn){
		"read, close": {read, (*stream.Conn).Close},
		"close, read": {(*stream.Conn).Close, read},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				near, _ := net.Pipe()
				conn := &lingering{Conn: near}
				c := stream.New(conn, nil)
				defer c.Abort()
				for _, step := range steps {
					go step(c)
					synctest.Wait()
				}
				if n := conn.reads.Load(); n != 1 {
					t.Errorf("%d reads are under way", n)
				}
			})
		})
	}
}

func TestCloseLeavesInputToAnExpectedServe(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		near, peer := net.Pipe()
		c := stream.New(&lingering{Conn: near}, nil)
		c.ExpectServe()
		go c.Close()
		go func() {
			_, _ = io.WriteString(peer, "sale")
			_ = peer.Close()
		}()
		synctest.Wait()
		var got []byte
		c.Serve(func() error {
			p, err := c.Next()
			got = append(got, p...)
			return err
		}, func(error) {})
		if string(got) != "sale" {
			t.Errorf("read %q", got)
		}
	})
}
