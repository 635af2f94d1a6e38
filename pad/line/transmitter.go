package line

import (
	"cmp"
	"sync"
	"time"
)

const (
	assumedSpeed     = 9600
	bitsPerCharacter = 12 // the longest
	// maxSignalWait is the longest that a break or a hang-up waits for data.
	maxSignalWait = 10 * time.Second
)

// transmitter works out when a serial port will have sent what was written. A
// server acts on a command at once, though earlier data is still in its buffer,
// and cannot say when that is empty.
type transmitter struct {
	speed uint32
	// limit caps the estimate, because a virtual port is far faster than it claims.
	limit time.Duration

	mu   sync.Mutex
	idle time.Time
}

func (t *transmitter) wrote(n int) {
	t.occupy(time.Duration(n) * bitsPerCharacter * time.Second / time.Duration(cmp.Or(t.speed, assumedSpeed)))
}

// occupy notes that the port will be busy for d more.
func (t *transmitter) occupy(d time.Duration) {
	t.mu.Lock()
	defer t.mu.Unlock()
	now := time.Now()
	t.idle = now.Add(min(max(t.idle.Sub(now), 0)+d, t.limit))
}

func (t *transmitter) idleAt() time.Time {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.idle
}

// busyFor is zero for a port that is idle.
func (t *transmitter) busyFor() time.Duration { return max(time.Until(t.idleAt()), 0) }
