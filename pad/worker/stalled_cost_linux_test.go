//go:build !race

// The race detector makes stacks larger.

package worker_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"net"
	"runtime"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/padpool/padpool/pad/config"
	"github.com/padpool/padpool/pad/internal/tcpwatch"
	"github.com/padpool/padpool/pad/internal/test/peertest"
	"github.com/padpool/padpool/pad/worker"
)

// kept notes the worker's end of each connection.
type kept struct {
	net.Listener
	conns chan *net.TCPConn
}

func (l kept) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err == nil {
		l.conns <- conn.(*net.TCPConn)
	}
	return conn, err
}

// Field case 29. It is not parallel, as it counts what the whole process holds.
func TestStalledCallIsSmall(t *testing.T) {
	for name, profile := range map[string]string{"transparent": "transparent", "with echo": ""} {
		t.Run(name, func(t *testing.T) {
			const calls = 100
			host, port, conns := newServer(t), door(), make(chan *net.TCPConn, calls)
			port.Terminal.Profile, port.Autocall = profile, &config.Autocall{Selection: "1234", Trigger: config.OnConnect}
			p := start(t, snapshot(port, uplink("core", host.address())), keepConns(conns))
			flood, before := bytes.Repeat([]byte("0123456789abcdefghi\r"), 1<<18), inUse()
			var acknowledged atomic.Int64
			for range calls {
				conn, err := slowDialer.Dial("tcp", p.address(doorPort))
				if err != nil {
					t.Fatal(err)
				}
				t.Cleanup(func() { _ = conn.Close() })
				go floodFrom(host.answer(), &acknowledged)
				go func() { _, _ = conn.Write(flood) }()
			}
			peertest.Eventually(t, "the calls to stall", func() bool {
				n := acknowledged.Load()
				time.Sleep(time.Second)
				return n == acknowledged.Load()
			})

			// This leaves room for garbage within 96 KiB, and some of it is the test's own.
			if each := (inUse() - before) / calls; each > 72<<10 {
				t.Errorf("each call holds %d KiB", each>>10)
			}
			for range calls {
				tcpwatch.Control(<-conns, func(fd uintptr) {
					in, _ := unix.IoctlGetInt(int(fd), unix.SIOCINQ)
					out, _ := unix.IoctlGetInt(int(fd), unix.SIOCOUTQ)
					if in+out > 256<<10 {
						t.Errorf("the kernel holds %d bytes of input and %d of output", in, out)
					}
				})
			}
		})
	}
}

func inUse() uint64 {
	runtime.GC()
	runtime.GC() // a sync.Pool keeps its buffers through the first
	var m runtime.MemStats
	runtime.ReadMemStats(&m)
	return m.HeapAlloc + m.StackInuse
}

// floodFrom keeps the window full, and acknowledges nothing.
func floodFrom(host *peer, acknowledged *atomic.Int64) {
	_ = host.SetDeadline(time.Time{})
	frame, packet := append(unhex("00 00 00 83 10 01 00"), make([]byte, 128)...), make([]byte, 256)
	for ps, pr := byte(0), byte(0); ; acknowledged.Add(1) {
		for ; (ps-pr)%8 < 2; ps = (ps + 1) % 8 {
			frame[6] = ps << 1
			_, _ = host.Write(frame)
		}
		var size uint32
		if binary.Read(host, binary.BigEndian, &size) != nil {
			return
		}
		_, _ = io.ReadFull(host, packet[:size])
		pr = packet[2] >> 5
	}
}

func keepConns(conns chan *net.TCPConn) func(*worker.Options) {
	return func(o *worker.Options) {
		listen := o.Listen
		o.Listen = func(port uint16) (net.Listener, error) {
			l, err := listen(port)
			return kept{l, conns}, err
		}
	}
}
