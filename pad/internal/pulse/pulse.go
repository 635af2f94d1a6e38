// Package pulse finds a TCP peer that has vanished.
//
// Keepalive covers only an idle connection: with data outstanding the kernel
// would retransmit for a quarter of an hour. A standing TCP_USER_TIMEOUT is no
// cure, since it also ends a connection whose window is merely closed, as for
// a printer that is out of paper. So it is set only while the peer is silent.
package pulse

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
	tcp       *net.TCPConn
	keepAlive net.KeepAliveConfig
	watching  atomic.Bool
	timer     atomic.Pointer[time.Timer]
	probing   sync.Once
}

// Watch returns nil unless conn is TCP, or TLS over it.
func Watch(conn net.Conn, config net.KeepAliveConfig) *Monitor {
	if secure, ok := conn.(interface{ NetConn() net.Conn }); ok {
		conn = secure.NetConn()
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
	if m != nil && !m.watching.Load() && !m.watching.Swap(true) {
		m.timer.Store(time.AfterFunc(m.keepAlive.Interval, m.check))
	}
}

// Stop spares a closed connection its last check, which would keep it in memory.
func (m *Monitor) Stop() {
	if m != nil {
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

// Acknowledged counts the bytes that the peer has taken. It stays at zero where
// the system does not say.
func (m *Monitor) Acknowledged() (n uint64) {
	if m != nil {
		Control(m.tcp, func(fd uintptr) { n = acknowledged(fd) })
	}
	return n
}

// Control calls f unless the connection is closed.
func Control(tcp *net.TCPConn, f func(fd uintptr)) {
	if raw, err := tcp.SyscallConn(); err == nil {
		_ = raw.Control(f)
	}
}
