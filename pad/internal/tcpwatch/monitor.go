// Package tcpwatch asks the kernel about a TCP connection: how far the peer has
// taken its output, and whether the peer has vanished.
//
// Keepalive covers only an idle connection: with data outstanding the kernel
// would retransmit for a quarter of an hour. A standing TCP_USER_TIMEOUT is no
// cure, since it also ends a connection whose window is merely closed, as for
// a printer that is out of paper. So it is set only while the peer is silent.
package tcpwatch

import (
	"net"
	"sync"
	"sync/atomic"
	"time"
)

// Standard finds a silent peer in 30 seconds.
var Standard = net.KeepAliveConfig{Enable: true, Idle: 15 * time.Second, Interval: 5 * time.Second, Count: 3}

// Monitor watches one connection. A nil Monitor does nothing.
type Monitor struct {
	tcp       *net.TCPConn // nil for a Sampler
	sampler   Sampler
	last      atomic.Pointer[Sample] // taken just before the connection was closed
	keepAlive net.KeepAliveConfig
	watching  atomic.Bool
	timer     atomic.Pointer[time.Timer]
	probing   sync.Once
}

// Watch returns nil unless conn is TCP or a [Sampler], or TLS over one.
func Watch(conn net.Conn, config net.KeepAliveConfig) *Monitor {
	if secure, ok := conn.(interface{ NetConn() net.Conn }); ok {
		conn = secure.NetConn()
	}
	if sampler, ok := conn.(Sampler); ok {
		return &Monitor{sampler: sampler}
	}
	tcp, ok := conn.(*net.TCPConn)
	if !ok {
		return nil
	}
	m := &Monitor{tcp: tcp, keepAlive: config}
	m.ExpectAck()
	return m
}

// ExpectAck watches the connection until its output has been acknowledged.
func (m *Monitor) ExpectAck() {
	if m.kernel() && !m.watching.Load() && !m.watching.Swap(true) {
		m.timer.Store(time.AfterFunc(m.keepAlive.Interval, m.check))
	}
}

// Stop spares a closed connection its last check, which would keep it in memory.
func (m *Monitor) Stop() {
	if m.kernel() {
		m.timer.Load().Stop()
	}
}

func (m *Monitor) check() {
	// Keepalive is turned on only now, so that a short call never pays for it.
	m.probing.Do(func() { _ = m.tcp.SetKeepAliveConfig(m.keepAlive) })
	m.watching.Store(false)
	limit := m.keepAlive.Idle + time.Duration(m.keepAlive.Count)*m.keepAlive.Interval
	Control(m.tcp, func(fd uintptr) {
		if limitSilence(fd, m.keepAlive.Interval, limit) {
			m.ExpectAck()
		}
	})
}

func (m *Monitor) kernel() bool { return m != nil && m.tcp != nil }

// Control calls f, or reports false if the connection is closed.
func Control(tcp *net.TCPConn, f func(fd uintptr)) bool {
	raw, err := tcp.SyscallConn()
	return err == nil && raw.Control(f) == nil
}
