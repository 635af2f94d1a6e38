package tcpwatch

// Sample is what the kernel knows of a connection's output. Where the system
// does not say, it is zero: all that was written counts as taken.
type Sample struct {
	// Outstanding is the bytes written that the peer has not acknowledged.
	Outstanding int
	// Acknowledged is the bytes that it has, since the connection began.
	Acknowledged uint64
	// Full is set while output waits for the peer to open its window.
	Full  bool
	State State
}

// State is how much of a connection is left.
type State uint8

// The states, in the order that they come.
const (
	Open       State = iota
	HalfClosed       // the peer will send no more, but may still be reading
	Broken           // it was reset, timed out or closed
)

// Sampler is a connection that stands in for the kernel's, as on a simulated network.
type Sampler interface {
	Sample() Sample
}

// Sample reports false if the connection was closed with no call to Closing.
func (m *Monitor) Sample() (s Sample, ok bool) {
	switch {
	case m == nil:
		return s, true
	case m.last.Load() != nil:
		return *m.last.Load(), true
	case m.sampler != nil:
		return m.sampler.Sample(), true
	}
	ok = Control(m.tcp, func(fd uintptr) { s = sample(fd) })
	return s, ok
}

// Settled reports whether nothing is outstanding. It costs less than Sample.
func (m *Monitor) Settled() (settled bool) {
	if !m.kernel() {
		s, _ := m.Sample()
		return s.Outstanding == 0
	}
	Control(m.tcp, func(fd uintptr) { settled = outstanding(fd) == 0 })
	return settled
}

// Closing keeps a last sample of a connection that is about to be closed.
func (m *Monitor) Closing() {
	if s, ok := m.Sample(); ok && m != nil {
		s.Full, s.State = false, Broken
		m.last.Store(&s)
	}
}

// LimitUnsent has the kernel take no more output while n bytes wait unsent. What
// is in flight does not count, so a fast peer loses no speed.
func (m *Monitor) LimitUnsent(n int) {
	if m.kernel() {
		Control(m.tcp, func(fd uintptr) { limitUnsent(fd, n) })
	}
}

// LimitUnread keeps the kernel's buffer for input to about n bytes. With zero it
// may grow again, as it does by default, to megabytes.
func (m *Monitor) LimitUnread(n int) {
	switch {
	case !m.kernel():
	case n > 0:
		_ = m.tcp.SetReadBuffer(n / 2) // Linux doubles it
	default:
		Control(m.tcp, unlimitUnread)
	}
}
