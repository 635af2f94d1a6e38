// Package simnet is TCP in memory, for tests on the clock of testing/synctest.
// It has what matters to a slow line: buffers, a window that opens in steps,
// half closes, resets, and peers that vanish.
package simnet

import (
	"context"
	"net"
	"net/netip"
	"sync"
	"syscall"
)

// Buffer describes the receiving end of a connection.
type Buffer struct {
	// Size is how much it takes that has not been read.
	Size int
	// Step is how much must be read before it takes more.
	Step int
}

// Linux is about what that system gives a connection over Ethernet.
var Linux = Buffer{Size: 96 << 10, Step: 32 << 10}

// Network joins dialers to listeners. The zero value is ready to use.
type Network struct {
	mu        sync.Mutex
	listeners map[string]*Listener
	lastPort  uint16
}

// Listener is a net.Listener.
type Listener struct {
	network *Network
	addr    *net.TCPAddr
	buffer  Buffer
	conns   chan *Conn
	closed  chan struct{}
	once    sync.Once
}

// Listen listens at a new address. Its connections receive into b.
func (n *Network) Listen(b Buffer) *Listener {
	l := &Listener{network: n, addr: n.newAddr(), buffer: b, conns: make(chan *Conn, 128), closed: make(chan struct{})}
	n.mu.Lock()
	defer n.mu.Unlock()
	if n.listeners == nil {
		n.listeners = map[string]*Listener{}
	}
	n.listeners[l.addr.String()] = l
	return l
}

func (n *Network) newAddr() *net.TCPAddr {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.lastPort++
	return net.TCPAddrFromAddrPort(netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 0, 0, 1}), n.lastPort))
}

// Dial returns a connection that receives into b.
func (n *Network) Dial(address string, b Buffer) (*Conn, error) {
	from := n.newAddr()
	n.mu.Lock()
	defer n.mu.Unlock()
	l := n.listeners[address]
	if l == nil || len(l.conns) == cap(l.conns) {
		return nil, &net.OpError{Op: "dial", Net: "tcp", Err: syscall.ECONNREFUSED}
	}
	near, far := pair(from, l.addr, b, l.buffer)
	l.conns <- far
	return near, nil
}

// DialContext is Dial for the code under test.
func (n *Network) DialContext(_ context.Context, address string) (net.Conn, error) {
	c, err := n.Dial(address, Linux)
	if err != nil {
		return nil, err
	}
	return c, nil
}

// Next is Accept with the connection's own type. It returns nil once l is closed.
func (l *Listener) Next() *Conn {
	select {
	case c := <-l.conns:
		return c
	case <-l.closed:
		return nil
	}
}

// Accept implements net.Listener.
func (l *Listener) Accept() (net.Conn, error) {
	if c := l.Next(); c != nil {
		return c, nil
	}
	return nil, net.ErrClosed
}

// Close resets the connections that have not been accepted.
func (l *Listener) Close() error {
	l.once.Do(func() {
		l.network.mu.Lock()
		defer l.network.mu.Unlock()
		delete(l.network.listeners, l.addr.String())
		close(l.closed)
		for {
			select {
			case c := <-l.conns:
				c.Reset()
			default:
				return
			}
		}
	})
	return nil
}

// Addr implements net.Listener.
func (l *Listener) Addr() net.Addr { return l.addr }
