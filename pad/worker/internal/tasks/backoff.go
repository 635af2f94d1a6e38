package tasks

import (
	"context"
	"math/rand/v2"
	"time"
)

// Backoff spaces out attempts. The zero value is ready to use.
type Backoff struct{ failures uint }

const (
	firstBackoff = 500 * time.Millisecond
	maxBackoff   = 15 * time.Second
	// SteadyAfter is how long something must have lasted to count as recovery.
	SteadyAfter = 10 * time.Second
)

// Next returns the wait after an attempt that lasted so long.
func (b *Backoff) Next(lasted time.Duration) time.Duration {
	if lasted >= SteadyAfter {
		b.failures = 0
	}
	wait := min(firstBackoff<<min(b.failures, 10), maxBackoff)
	b.failures++
	return wait/2 + rand.N(wait/2)
}

// Sleep reports whether it slept the whole time.
func Sleep(ctx context.Context, d time.Duration) bool {
	t := time.NewTimer(d)
	defer t.Stop()
	select {
	case <-ctx.Done():
		return false
	case <-t.C:
		return true
	}
}
