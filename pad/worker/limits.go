package worker

import (
	"context"
	"math/rand/v2"
	"time"
)

// The worker's fixed limits. docs/limits.md explains them to users.
const (
	// backlogLimit is how much may wait on a link before its source is left to wait.
	backlogLimit = 64 << 10
	// readAhead is how much a PAD takes for a stalled call, to see a recall behind it.
	readAhead = 12 << 10
	// A stalled call keeps what was last read from its line, and what waits for its
	// window. Both are kept small, unless that window holds wideWindow.
	narrowQueue = 4 << 10
	narrowRead  = 2 << 10
	wideWindow  = 16 << 10
	// maxClosing bounds the connections that are closing and count as nothing else.
	maxClosing = 8192

	// ackDelay lets the acknowledgement of a short packet ride on its answer.
	ackDelay = 20 * time.Millisecond

	dialTimeout = 5 * time.Second
	hopTimeout  = 2 * time.Second
	// greetingTimeout is for an accepted connection to get as far as a call.
	greetingTimeout = 30 * time.Second
	// maxGreetings bounds the connections of one listener that have not got so far.
	maxGreetings = 2048
	// lineWait is how long a call waits for a line that is just connecting.
	lineWait = 3 * time.Second
	// silenceLimit is how long a call must have gone unanswered for that to
	// count against the endpoint.
	silenceLimit = 10 * time.Second

	// clearGrace is how long a session that must end may take to do so properly.
	clearGrace = 12 * time.Second
	// lostGrace is the same for a line that another worker may be dialling.
	lostGrace = time.Second
	// stopGrace is how long a stopping worker waits for lines that are printing.
	// A pod has 30 s.
	stopGrace = 25 * time.Second

	// checkEvery is how often a connection that is not being read is examined.
	checkEvery = time.Second
	// After a line ends, its last input waits so long for the host to take more.
	closedWait = 30 * time.Second
	brokenWait = 25 * time.Second
	// minClosedWait is for a host that had already stalled when the line closed.
	minClosedWait = 10 * time.Second

	// Terminal servers are small machines, so each is dialled only so often.
	dialsPerSecond = 50
	dialBurst      = 8

	// maxAlike bounds the unanswered transit calls that look the same. XOT has
	// no hop count, so this is how a routing loop ends.
	maxAlike = 16

	noisyLogRate  = 5
	noisyLogBurst = 50
	// refusalLogRate bounds the records of incoming calls refused outright.
	refusalLogRate = 100
)

// laterKeepAlive leaves keepalive to the link or line that a connection becomes.
const laterKeepAlive = -1

// backoff spaces out attempts. The zero value is ready to use.
type backoff struct{ failures uint }

const (
	firstBackoff = 500 * time.Millisecond
	maxBackoff   = 15 * time.Second
	// steadyAfter is how long something must have lasted to count as recovery.
	steadyAfter = 10 * time.Second
)

// next returns the wait after an attempt that lasted so long.
func (b *backoff) next(lasted time.Duration) time.Duration {
	if lasted >= steadyAfter {
		b.failures = 0
	}
	wait := min(firstBackoff<<min(b.failures, 10), maxBackoff)
	b.failures++
	return wait/2 + rand.N(wait/2)
}

// sleep reports whether it slept the whole time.
func sleep(ctx context.Context, d time.Duration) bool {
	t := time.NewTimer(d)
	defer t.Stop()
	select {
	case <-ctx.Done():
		return false
	case <-t.C:
		return true
	}
}
