// Package memory says whether the process has room under Go's memory limit.
package memory

import (
	"runtime"
	"runtime/metrics"
	"sync"
	"time"
)

const (
	// usablePercent of the limit leaves the collector room to work in.
	usablePercent = 90
	// sampleLife spares a run of questions the cost of a sample each.
	sampleLife = 50 * time.Millisecond
	// A forced collection is followed by a rest of restFactor times its length,
	// and of minRest at least.
	minRest    = time.Second
	restFactor = 10
)

// Gauge does its work only when it is asked. It is safe for concurrent use.
type Gauge struct {
	read    func() sample
	collect func()

	mu        sync.Mutex
	last      sample
	sampled   time.Time
	restUntil time.Time
}

// sample is in bytes.
type sample struct {
	limit uint64
	// live is the heap as of the last collection, and held is the heap now,
	// garbage and all.
	live, held uint64
	other      uint64 // stacks, and the runtime's own
}

// NewGauge returns a gauge of this process.
func NewGauge() *Gauge { return &Gauge{read: readRuntime, collect: runtime.GC} }

// HasRoom reports whether so many more bytes would fit. With no limit they do.
// Close to the limit it may wait for a collection.
func (g *Gauge) HasRoom(more uint64) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	now := time.Now()
	if now.Sub(g.sampled) >= sampleLife {
		g.last, g.sampled = g.read(), now
	}
	if g.last.fits(g.last.held + more) {
		return true
	}
	// Only a collection tells growth from garbage, and a process that takes no
	// work may not have one for minutes.
	if !now.Before(g.restUntil) {
		g.collect()
		g.last, g.sampled = g.read(), time.Now()
		g.restUntil = g.sampled.Add(max(minRest, restFactor*g.sampled.Sub(now)))
	}
	return g.last.fits(g.last.live + more)
}

func (s sample) fits(heap uint64) bool { return heap+s.other <= s.limit/100*usablePercent }

func readRuntime() sample {
	all := []metrics.Sample{
		{Name: "/gc/gomemlimit:bytes"},
		{Name: "/gc/heap/live:bytes"},
		{Name: "/memory/classes/heap/objects:bytes"},
		{Name: "/memory/classes/total:bytes"},
		// The heap can grow into these.
		{Name: "/memory/classes/heap/unused:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(all)
	s := sample{limit: all[0].Value.Uint64(), live: all[1].Value.Uint64(), held: all[2].Value.Uint64()}
	s.other = all[3].Value.Uint64() - s.held
	for _, spare := range all[4:] {
		s.other -= spare.Value.Uint64()
	}
	return s
}
